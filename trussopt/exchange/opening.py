"""Opening a model by its path, or by the name of an example."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fea.errors import InputError
from trussopt.exchange.formats import reader, suffixes
from trussopt.exchange.tables.linked import read_linked
from trussopt.model import examples
from trussopt.model.draft import Draft, Request, left_to_fill
from trussopt.model.record import ModelRecord, stated_units, validated, without_collection
from trussopt.model.schema import UnitsTable
from trussopt.model.validation import validate
from trussopt.reading.text import PathLike, prefixed
from trussopt.reading.units import Units
from trussopt.reading.wording import suggestion

GivenUnits = str | Mapping[str, str] | None


def open_model(source: PathLike, units: GivenUnits = None, tolerance: float | str | None = None) -> ModelRecord:
    path = locate(source)
    with prefixed(source):
        draft = read_draft(path, units, tolerance)
        if draft.geometry:
            advice = f"Run `trussopt convert {path.name} {path.stem}.toml` and fill in: {left_to_fill(draft.document)}"
            raise InputError(f"this is geometry only ({draft.geometry}). {advice}")
        return open_draft(draft)


def read_draft(path: Path, units: GivenUnits = None, tolerance: float | str | None = None) -> Draft:
    found = reader(path)
    if tolerance is not None and found.kind != "lines":
        raise InputError(f"a tolerance applies only to line geometry ({suffixes('reads', 'lines')})")
    if units is not None and found.kind == "model":
        raise InputError("a model states its own units; they are given only for decks, meshes and drawings")
    draft = found.code.read(path, Request(read_units(units), tolerance))
    return replace(draft, folder=path.resolve().parent, sources=frozenset([path.resolve()]))


@without_collection()
def open_draft(draft: Draft) -> ModelRecord:
    """Read the tables that it names, and validate it."""
    if "$schema" in draft.document:  # a word to the editor, and no part of the model
        draft = replace(draft, document={key: value for key, value in draft.document.items() if key != "$schema"})
    try:
        stated_units(draft.document)
        if "layout" in draft.document:
            from trussopt.model.layout import without_members

            return without_members(read_linked(draft))
        return validated(read_linked(draft))
    except InputError as error:
        cell = draft.cells.get(re.split(": | entry ", str(error))[0])
        raise InputError(f"{cell}: {error}" if cell else str(error)) from None


def locate(source: PathLike) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or the name of an example, not {source!r:.60}")
    path = Path(source)
    if not os.path.isfile(path) and str(source) in examples.NAMES:
        return examples.path(str(source))
    if not os.path.exists(path):
        from designs.published import PROBLEMS

        if str(source) in PROBLEMS:
            raise InputError(f"{source} is a formula, not a truss; pass its name to `optimize` or `compare`")
        hint = ("" if path.suffix else suggestion(source, examples.NAMES)) or "; `trussopt examples` lists the examples"
        raise InputError(f"{source}: there is no such file or example{hint}")
    return path


def read_units(units: GivenUnits) -> Units | None:
    if units is None or isinstance(units, Units):
        return units
    if isinstance(units, str):
        names = units.replace(",", " ").split()
        if len(names) != 3:
            raise InputError(f"units: give those of length, force and mass, as in mm,N,t; not {units!r:.60}")
        units = dict(zip(("length", "force", "mass"), names, strict=True))
    return Units(**dict(validate(UnitsTable, dict(units) if isinstance(units, Mapping) else units, None, "units")))
