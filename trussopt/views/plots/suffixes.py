"""The files that a plot can go to."""

from pathlib import Path

from fea.errors import InputError
from trussopt.reading.text import PathLike

SUFFIXES = (".png", ".svg", ".pdf")
MOVING = ("deformed", "mode", "buckling")  # the kinds that can be a GIF


def is_film(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".gif"


def check_suffix(path: PathLike, kind: str | None = None) -> None:
    """`kind` is that of the plot, where it may be one that moves."""
    if is_film(path) and kind not in MOVING:
        still = f"a {kind} plot" if kind else "this plot"
        raise InputError(
            f"{path}: {still} does not move, so save it as {', '.join(SUFFIXES)}; "
            "a .gif shows a truss's deformed shape, mode or buckling"
        )
    if not is_film(path) and Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a plot is saved as {', '.join(SUFFIXES)}" + ", .gif" * (kind in MOVING))
