"""`Model` and `load`."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fea.errors import InputError
from trussopt.api.public import Saved, publish
from trussopt.exchange.opening import open_draft, open_model
from trussopt.model.draft import Draft
from trussopt.model.record import ModelRecord, without_collection
from trussopt.model.schema import FORMAT
from trussopt.reading.frames import frame_rows, is_frame, is_series, plain
from trussopt.reading.text import PathLike
from trussopt.reading.units import Units
from trussopt.reading.wording import log_warning


class Model(Saved[ModelRecord]):
    """A truss with its loads, limits and objective. The keywords are the keys of a model file.

    A table of rows may be the path of a CSV file, relative to the working directory, or a DataFrame.

    >>> model = Model(
    ...     units={"length": "m", "force": "kN", "mass": "kg"},
    ...     nodes=[[1, 0, 0], [2, 4, 0], [3, 2, 1.5]],
    ...     members=[[1, 1, 2, "tie"], [2, 1, 3, "rafter"], [3, 2, 3, "rafter"]],
    ...     supports=[[1, "xy"], [2, "y"]],
    ...     materials={"steel": {"E": "210 GPa", "density": 7850}},
    ...     defaults={"area": "500 mm^2"},
    ...     cases={"snow": {"loads": [[3, 0, -30]]}},
    ... )

    A Model never changes; `replace` and `with_design` make new ones.

    Attributes:
        title: Its heading, which may be empty.
        units: The names of its units, as `length`, `force` and `mass`.
        warnings: What looked doubtful as it was read.
        notes: What was assumed as it was read.
        digest: A SHA-256 hash of its content and of the sections that it draws on, as the report prints it.
    """

    title: str
    units: Units
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    digest: str

    def __init__(self, **keys: Any) -> None:
        super().__init__(open_draft(Draft({"format": FORMAT} | plain(keys))))

    @classmethod
    @without_collection()
    def from_arrays(
        cls,
        coordinates: ArrayLike,
        connectivity: ArrayLike,
        groups: Sequence[Any] | Mapping[Any, Any] | None = None,
        **keys: Any,
    ) -> "Model":
        """Nodes (n, 2 or 3) and members (m, 2), each labelled by its index from zero.

        `groups` lists each member's group; a dict of tables is the model's key of that name.
        """
        if isinstance(groups, Mapping) and all(isinstance(table, Mapping) for table in groups.values()):
            groups, keys = None, keys | {"groups": groups}
        if given := [key for key in ("nodes", "members") if key in keys]:
            raise InputError(f"{given[0]}: from_arrays makes them from the arrays; to give rows, use Model")
        X, ends = _array_rows(coordinates, "xyz"), _array_rows(connectivity)
        names = plain(list(groups) if is_series(groups) else groups)  # type: ignore[arg-type]
        if isinstance(groups, Mapping) and groups.keys() == set(range(len(ends))):
            names = plain([groups[i] for i in range(len(ends))])
        named = groups is None or (isinstance(names, list) and len(names) == len(ends))
        if not X or set(map(len, ends)) != {2} or not named:
            raise InputError("give coordinates (n, 2 or 3), connectivity (m, 2) and, if any, a group for each member")
        members = [[i, *row] if names is None else [i, *row, names[i]] for i, row in enumerate(ends)]
        nodes = [[i, *row] for i, row in enumerate(X)]
        return publish(open_draft(Draft({"format": FORMAT, "nodes": nodes, "members": members} | plain(keys))))

    def replace(self, **keys: Any) -> "Model":
        """A model with these top-level keys in place of its own; None removes a key."""
        return publish(open_draft(self.record.redrafted(**keys)))

    def with_design(self, design: Mapping[str, Any]) -> "Model":
        """A model with these areas, section names and shape values as its present design."""
        return publish(self.record.with_design(design))

    def save(self, path: PathLike) -> None:
        """Write it in the format that the suffix names. A model read from TOML keeps its comments.

        Whatever a solver deck cannot hold is logged as a warning.
        """
        from trussopt.exchange.saving import save_model

        for warning in save_model(self.record, Path(path)):
            log_warning(warning)


def load(
    source: PathLike, *, units: str | Mapping[str, str] | None = None, tolerance: float | str | None = None
) -> Model:
    """Read a model file, a workbook or a solver deck, or the built-in example of that name.

    >>> load("tower25").title
    '25-bar tower: weight, deflection or frequency'

    `units`, such as "mm,N,t", say what the numbers of a deck, mesh or drawing are in. A mesh or drawing is no whole
    model, so the error says what it holds when end points within `tolerance` are merged, and what is left to fill in.
    """
    return publish(open_model(source, units, tolerance))


def model_record(model: Model | PathLike) -> ModelRecord:
    if not isinstance(model, Model | str | os.PathLike):
        raise InputError(f"expected a Model, a path or the name of an example, not {model!r:.60}")
    return model.record if isinstance(model, Model) else open_model(model)


def _array_rows(array: Any, headings: str = "") -> list[list[Any]]:
    """Empty unless it is a table. A frame must have these headings, if it has any."""
    if is_frame(array):
        found, *rows = frame_rows(array)
        if headings and any(found) and [name.lower() for name in found] != list(headings[: len(found)]):
            raise InputError(
                f"coordinates: the columns are {', '.join(found)}, not x, y, z; give it to Model as `nodes`"
            )
    elif not isinstance(rows := plain(array), list):
        rows = np.asarray(array).tolist()
    return rows if isinstance(rows, list) and set(map(type, rows)) == {list} else []
