"""Any value of a model file as one cell. Lists, tables and text that would be misread are written as in TOML."""

import re
from typing import Any

from fea.errors import InputError
from trussopt.exchange import toml_text as toml
from trussopt.exchange.spreadsheets import NOT_IN_XML
from trussopt.exchange.tables.labels import cell_label
from trussopt.model.schema import TITLE_BLOCK
from trussopt.model.validation import label
from trussopt.reading.cells import clean
from trussopt.reading.documents import parse_toml
from trussopt.reading.numbers import decimal_marks, read_numbers
from trussopt.reading.tables import TOTALS

TEXT_KEYS = ("title", *TITLE_BLOCK, "section", "catalog", "material")


def literal(text: str) -> Any:
    try:
        entries = parse_toml(f"value = {text}")
    except InputError:
        entries = {}
    if list(entries) != ["value"]:
        raise InputError(f'{text!r:.60} is not valid; write it as in a TOML file, such as [1, "a"] or {{ tube = 20 }}')
    return entries["value"]


def from_cell(cell: Any, key: str, unit: str = "") -> Any:
    """`key` is the last part of the value's key, and `unit` comes from a heading or a neighbouring cell."""
    if key in TEXT_KEYS:
        in_quotes = isinstance(cell, str) and cell[0] == cell[-1] == '"' and '"' not in re.sub(r"\\.", "", cell[1:-1])
        return literal(cell) if in_quotes else str(cell_label(cell) if key == "material" else cell)
    value = _decoded(cell) if isinstance(cell, str) else cell
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return _with_unit(value, unit) if unit else value


def _decoded(text: str) -> Any:
    if text[0] in '"[{':
        return literal(text)
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    number = text.replace("−", "-")
    if len(number) > 100 or not decimal_marks(number):
        return text
    row: list[Any] = [number]
    read_numbers([row], {0: ""}, lambda *_: "the number is text", "")
    return row[0]


def _with_unit(value: Any, unit: str) -> Any:
    if isinstance(value, list):
        return [_with_unit(item, unit) for item in value]
    if isinstance(value, dict):
        raise InputError(f"a table cannot take the unit {unit}; give each of its numbers its own")
    return f"{value!r} {unit}" if type(value) in (int, float) else value


def to_cell(value: Any, key: str) -> Any:
    if value is None or isinstance(value, bool | float) or (isinstance(value, int) and abs(value) < 1e15):
        return value
    try:
        plain = isinstance(value, str) and _survives(value) and from_cell(value, key) == value
    except InputError:
        plain = False
    return value if plain else quoted(value)


def label_cell(value: Any) -> Any:
    if type(value) is int and abs(value) < 1e15:
        return value
    text = label(value)
    special = text.startswith(('"', "# ")) or text.lower() in TOTALS
    try:
        read = cell_label(text) if _survives(text) and not special else None
    except InputError:
        read = None
    return read if read is not None and str(read) == text else quoted(text)


def number_cell(value: Any) -> Any:
    """Text such as "1.250 m" gains a zero, so that it cannot be taken for 1250 m."""
    if not isinstance(value, str):
        return value
    return re.sub(r"^([-+−]?[1-9]\d{0,2}\.\d{3})(?![\deE])", r"\g<1>0", value.strip())


def _survives(text: str) -> bool:
    return clean(text) == text and not NOT_IN_XML.search(text) and not re.search("x[0-9A-Fa-f]{4}_", text)


def quoted(value: Any) -> str:
    """In ASCII where cleaning would alter it, and without what Excel takes for an escape."""
    text = re.sub(r"x(?=[0-9A-Fa-f]{4}_)", r"\\u0078", toml.inline(value))
    return text if clean(text) == text else "".join(c if c.isascii() else f"\\U{ord(c):08x}" for c in text)
