"""The one table of file formats. A format's module is imported on first use, and offers what its line promises:

    read(path, request) -> Draft          save(model, path) -> warnings
    export(analysis, path)                save_geometry(draft, path, notes), if it is a format for models

Errors in reading leave the path for the caller to add.
"""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Literal

from fea.errors import InputError
from trussopt.reading.extras import require
from trussopt.reading.text import read_text

Kind = Literal["model", "deck", "lines", "table"]


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    kind: Kind
    reads: str = ""  # suffixes
    saves: str = ""
    exports: str = ""
    shares: str = ""  # other formats' suffixes, which are its own if the text matches `mark`
    mark: str = ""

    @property
    def code(self) -> ModuleType:
        return import_module(f"{__package__}.{self.module}")


FORMATS = (
    Format("TOML", "toml", "model", reads=".toml", saves=".toml"),
    Format("JSON", "json", "model", reads=".json", saves=".json"),
    Format("CSV", "csv", "table", exports=".csv"),
    Format("workbook", "workbook", "model", reads=".xlsx .xlsm", saves=".xlsx", exports=".xlsx"),
    Format(
        "Nastran",
        "decks.nastran",
        "deck",
        ".bdf .nas .dat .fem .blk",
        ".bdf",
        shares=".inp",
        mark=r"(?ims)(?!\s*\*).*^ *BEGIN +BULK",
    ),
    Format("CalculiX", "decks.abaqus", "deck", reads=".inp", saves=".inp", shares=".dat", mark=r"\s*\*"),
    Format("ANSYS", "decks.apdl", "deck", saves=".mac .apdl"),
    Format("OpenSeesPy", "decks.opensees", "deck", saves=".py"),
    Format("DXF", "lines.dxf", "lines", reads=".dxf", exports=".dxf"),
    Format("mesh", "lines.meshes", "lines", reads=".msh .vtk .vtu", exports=".vtu"),
)
_ADVICE = {
    ".csv": 'a CSV file holds one table; name it in a model file, as in nodes = "nodes.csv"',
    ".dwg": "save the drawing as .dxf",
    **dict.fromkeys((".xls", ".xlsb", ".ods"), "save the workbook as .xlsx"),
}


def suffixes(use: Literal["reads", "saves", "exports"], kind: Kind | None = None) -> str:
    return ", ".join(suffix for each in FORMATS if kind in (None, each.kind) for suffix in getattr(each, use).split())


def reader(path: Path) -> Format:
    """A file of any other suffix is tried as TOML."""
    if (suffix := path.suffix.lower()) in _ADVICE:
        raise InputError(_ADVICE[suffix])
    marked = (each for each in FORMATS if suffix in each.shares.split() and re.match(each.mark, read_text(path, [])))
    return next(marked, None) or next((each for each in FORMATS if suffix in each.reads.split()), FORMATS[0])


def writer(path: Path, use: Literal["saves", "exports"]) -> Format:
    """Quick enough to call before the work, so that a wrong suffix or a missing extra loses none."""
    suffix = path.suffix.lower()
    if (found := next((each for each in FORMATS if suffix in getattr(each, use).split()), None)) is None:
        what = "a model is saved" if use == "saves" else "results are exported"
        raise InputError(f"{path}: {what} as {suffixes(use)}")
    if found.name == "workbook":
        require("openpyxl", "spreadsheets", "writing a workbook")
    if found.name == "DXF":
        require("ezdxf", "dxf", "writing a DXF drawing")
    return found
