"""Measuring text and breaking it into lines, before anything is drawn. Sizes are in points."""

import warnings
from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from trussopt.views.legible import without_controls

FAMILY = "DejaVu Sans"  # comes with matplotlib
SMALL = 6.5


@cache
def _advance(letter: str, bold: bool) -> float:
    font = FontProperties(family=[FAMILY], weight="bold" if bold else "normal", size=100)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a missing glyph is reported when it is drawn
        around, bare = (text_to_path.get_text_width_height_descent(s, font, False)[0] for s in (f"|{letter}|", "||"))
    return (around - bare) / 100


def width(text: str, size: float = SMALL, bold: bool = False) -> float:
    return size * sum(_advance(letter, bold) for letter in text)


def one_line(text: str) -> str:
    return without_controls(text, "?").replace("\n", " ")


def wrapped(text: str, room: float, size: float = SMALL, most: int = 6, bold: bool = False) -> list[str]:
    """Broken at spaces where it can be. Beyond `most` lines the middle goes, since figures tend to come last."""
    lines = []
    for rest in without_controls(text, "?").split("\n"):
        while True:
            used, end = 0.0, 0
            while end < len(rest) and ((used := used + width(rest[end], size, bold)) <= room or not end):
                end += 1
            if end == len(rest):
                break
            end = space if (space := rest.rfind(" ", 0, end + 1)) > 0 else end
            lines.append(rest[:end])
            rest = rest[end:].lstrip(" ")
        lines.append(rest)
    if len(lines) > most:
        tail = most // 2
        lines = [*lines[: most - tail - 1], lines[most - tail - 1][:-2] + "…", *lines[len(lines) - tail :]]
    return lines
