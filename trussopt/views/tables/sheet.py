"""A table of text; rows that are made only when shown, and cutting a table without hiding a failure."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from trussopt.reading.display import DIGITS, Exact, figure
from trussopt.reading.wording import Utilization


@dataclass(frozen=True)
class Sheet:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    failing: frozenset[int] = frozenset()  # rows to mark
    caption: str = ""
    digits: int = DIGITS  # more where the numbers are the user's own
    leading: Sequence[int] = ()  # the rows that matter most, in that order, for when it is cut
    spare: Sequence[str] = ()  # the columns that a narrow terminal can do without, in that order
    worked: bool = False  # whether it is a calculation, line by line

    def text(self, cell: Any) -> str:
        if isinstance(cell, float) and not isinstance(cell, Utilization | Exact):
            return figure(float(cell), self.digits)
        return "" if cell is None else str(cell)


@dataclass(frozen=True)
class LazyRows(Sequence[Any]):
    length: int
    row: Callable[[int], Sequence[Any]]

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self.length)[index]
        return [self.row(i) for i in chosen] if isinstance(chosen, range) else self.row(chosen)


def cut(sheet: Sheet, most: int) -> Sheet:
    """At most `most` rows, in their order. Marked rows are kept before any other, and then the leading ones."""
    if len(sheet.rows) <= most:
        return replace(sheet, rows=list(sheet.rows))
    order = dict.fromkeys([*sheet.leading, *sorted(sheet.failing), *range(most)])
    kept = sorted(sorted(order, key=lambda i: i not in sheet.failing)[:most])
    note = f"Showing {most:,} of {len(sheet.rows):,} rows" + ", those that govern" * (len(sheet.leading) >= most)
    marked = min(len(sheet.failing), most)
    note += f", with {marked:,} of the {len(sheet.failing):,} that fail." if marked else "."
    failing = frozenset(k for k, i in enumerate(kept) if i in sheet.failing)
    caption = f"{sheet.caption} {note}".strip()
    return replace(sheet, rows=[sheet.rows[i] for i in kept], failing=failing, caption=caption, leading=())


def from_columns(title: str, columns: Mapping[str, Sequence[Any]], caption: str = "", **more: Any) -> Sheet:
    """Columns that hold nothing are left out."""
    used = {heading: cells for heading, cells in columns.items() if any(cell is not None for cell in cells)}
    return Sheet(title, list(used), list(zip(*used.values(), strict=True)), caption=caption, **more)


def highest_first(values: Sequence[float]) -> list[int]:
    return sorted(range(len(values)), key=lambda i: -values[i])
