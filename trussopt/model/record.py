"""A validated model."""

import copy
import gc
import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from designs.removal.ground import Ground
from designs.sizing.brief import Brief
from fea.errors import InputError
from trussopt.model.build import build_brief
from trussopt.model.draft import Draft, check_finished
from trussopt.model.removal import checked_remains, ground_of, pruned_document, removal_notes, removal_warnings
from trussopt.model.rows import Context
from trussopt.model.schema import FORMAT, TITLE_BLOCK, ModelFile, UnitsTable
from trussopt.model.sized import sized_document
from trussopt.model.validation import validate
from trussopt.reading.display import Display
from trussopt.reading.documents import Document, check_format
from trussopt.reading.frames import is_frame, plain
from trussopt.reading.text import prefixed
from trussopt.reading.units import Units, has_unit


@dataclass(frozen=True, eq=False)
class ModelRecord:
    draft: Draft  # with every table written out as rows
    file: ModelFile
    units: Units
    brief: Brief
    title: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def document(self) -> Document:
        return self.draft.document

    @cached_property
    def display(self) -> Display:
        return Display(self.units, {kind: unit for kind, unit in self.file.display if unit})

    @property
    def title_block(self) -> dict[str, str]:
        return {key: getattr(self.file, key) or "" for key in TITLE_BLOCK}

    def redrafted(self, **keys: Any) -> Draft:
        """With these top-level keys in place of its own; None removes a key."""
        return replace(self.draft, document={k: v for k, v in (self.document | plain(keys)).items() if v is not None})

    def with_design(self, design: Mapping[str, Any]) -> "ModelRecord":
        values = plain(design := dict(design.items()))
        for name, value in design.items():
            if has_unit(value):  # as text, it would be taken for the name of a section
                with prefixed(f"the design's {name}"):
                    kind = "length" if str(name) in self.file.shape else "area"
                    values[str(name)] = self.units.convert(values[str(name)], kind)
        groups = {group.name for group in self.brief.groups}
        gone = {name for name, value in values.items() if name in groups and value == 0 and value is not False}
        values = {name: value for name, value in values.items() if name not in gone}
        document = sized_document(self.document, self.file, self.brief, values)
        if not gone:
            return validated(replace(self.draft, document=document))
        remains = checked_remains(self.ground, values, gone)
        left = validated(replace(self.draft, document=pruned_document(document, self.ground, remains)))
        if left.brief.truss.freedoms.size < np.count_nonzero(self.brief.truss.freedoms.equations[remains.nodes] >= 0):
            raise InputError("the design leaves a flat truss, which nothing holds in its plane")
        warnings, notes = removal_warnings(self.brief, remains), removal_notes(self.brief, remains)
        return replace(left, warnings=(*left.warnings, *warnings), notes=(*left.notes, *notes))

    @cached_property
    def ground(self) -> Ground:
        return ground_of(self.file, self.brief)

    @property
    def inputs(self) -> frozenset[Path]:
        """The files that it was read from, catalogues included."""
        tables = self.file.defaults, *self.file.groups.values()
        names = {name for table in tables for name in (table.catalog, table.size and table.size.catalog) if name}
        return self.draft.sources | {(self.draft.folder / name).resolve() for name in names}

    def to_dict(self) -> Document:
        return copy.deepcopy(self.document)

    @property
    def digest(self) -> str:
        """A SHA-256 hash of the content, and of the sections that it draws on."""
        return self._hash(self.document, None)

    @property
    def lasting_digest(self) -> str:
        """As a checkpoint of format 1 knows the model: without waivers or keys that only change what is shown, and by
        the first fields of its sections."""
        limits = {key: value for key, value in self.document.get("limits", {}).items() if key != "unchecked"}
        document = {key: value for key, value in self.document.items() if key not in ("display", *TITLE_BLOCK)}
        document["limits"] = limits
        if not limits and self.document.get("limits") != {}:
            del document["limits"]
        return self._hash(document, 11)

    def _hash(self, document: Document, fields: int | None) -> str:
        digest = hashlib.sha256(json.dumps(document, default=str).encode())
        for catalog in dict.fromkeys(c for g in self.brief.groups for c in (g.section, g.catalog) if c):
            digest.update(np.array([each for each in catalog.sections[:fields] if np.ndim(each)], np.float32).tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        brief = self.brief
        counts = f"{len(brief.truss.coordinates)} nodes, {len(brief.group_of)} members, {len(brief.groups)} groups"
        return f"<Model {self.title!r}: {counts}, {len(brief.case_names)} cases>"


@contextmanager
def without_collection() -> Iterator[None]:
    """A large model is very many small lists and no cycles; the garbage collector would scan them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def stated_units(document: Document) -> Units:
    """Refuses a document that is no whole model of a known format."""
    check_format(document, FORMAT)
    check_finished({key: is_frame(value) or value for key, value in document.items()})
    if "units" not in document:
        raise InputError('units: is missing; write, say, units = { length = "m", force = "kN", mass = "kg" }')
    return Units(**dict(validate(UnitsTable, document["units"], None, "units")))


@without_collection()
def validated(draft: Draft) -> ModelRecord:
    units = stated_units(draft.document)
    file, context = (
        validate(ModelFile, draft.document, units),
        Context(units, draft.folder, draft.places, [*draft.warnings]),
    )
    brief = build_brief(file, context)
    remarks = (tuple(dict.fromkeys(each)) for each in (context.warnings, context.notes))
    return ModelRecord(replace(draft, places={}, cells={}), file, units, brief, file.title, *remarks)
