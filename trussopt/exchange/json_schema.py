"""A JSON Schema of the model file, made from its tables. It is in draft 7, which editors of TOML and JSON all read."""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from trussopt.exchange.tables.layouts import LAYOUTS
from trussopt.model.catalogs import BUILT_IN
from trussopt.model.limits import CODES
from trussopt.model.schema import FORMAT, ModelFile, Tolerances
from trussopt.model.validation import Amount, Table, label
from trussopt.reading.documents import Document

TITLE = "trussopt model"
_TEXT = {"type": "string"}
_NUMBER = {"type": ["number", "string"], "pattern": "[0-9¼-¾⅐-⅞]"}  # text has a number, and perhaps a unit
_LABEL = {"type": ["string", "integer"], "pattern": r"\S"}
_DIRECTIONS = _TEXT | {"pattern": "^[ ,]*[xyzXYZ][xyzXYZ ,]*$"}
_CELLS: Document = dict.fromkeys(("id", "start", "end", "group", "node", "member"), _LABEL)
_CELLS |= dict.fromkeys(("directions", "axis"), _DIRECTIONS)
_BOUNDS = {"ge": "minimum", "le": "maximum", "min_length": "minItems", "max_length": "maxItems"}
_PLAIN = {str: "string", bool: "boolean", int: "integer"}


def model_schema() -> Document:
    schema = _table(ModelFile)
    schema["properties"]["$schema"] = _TEXT | {"description": "Where an editor finds this schema"}
    schema["required"].remove("members")
    either = {"if": {"required": ["layout"]}, "else": {"required": ["members"]}}
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": TITLE} | schema | either


@cache
def meanings() -> dict[str, dict[str, str]]:
    """In Markdown, by the name of the table and then by key."""
    return tomllib.loads((files("trussopt.model") / "keys.toml").read_text(encoding="utf-8"))


def _table(table: type[Table]) -> Document:
    properties = {}
    for key, field in table.model_fields.items():
        meaning = re.sub(r"\[([^][]+)\]\([^)]+\)", r"\1", meanings()[table.__name__][key])
        properties[key] = {"description": meaning} | _key(table, key, field)
    required = [key for key, field in table.model_fields.items() if field.is_required()]
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}


def _key(table: type[Table], key: str, field: FieldInfo) -> Document:
    """With what the annotation leaves to a validator or to a later reader."""
    if field.annotation is Any:
        if table is Tolerances:
            return {"anyOf": [_NUMBER, {"type": "object", "additionalProperties": _NUMBER}]}
        return _rows(("distance", "force"), 2) if key == "axles" else _rows_or_file(key)
    own = _type(field.annotation, field.metadata)
    match key:
        case "format":
            return {"enum": [FORMAT]}
        case "code":
            return {"enum": list(CODES)}
        case "directions" | "symmetry":
            return _DIRECTIONS
        case "catalog":
            return {"anyOf": [{"enum": list(BUILT_IN)}, _TEXT | {"pattern": r"\.\w+$"}]}
        case "size":
            return {"anyOf": [own, {"enum": [False]}]}
        case "profile":
            return {"anyOf": [own, {"enum": own["properties"]["solid"]["enum"]}]}
        case "effective_length":
            return {"anyOf": [own, own["items"]]}
    return own


def _type(kind: Any, marks: Sequence[Any] = ()) -> Document:
    origin, parts = get_origin(kind), [each for each in get_args(kind) if each is not NoneType]
    if origin is Annotated:
        return _type(parts[0], [*parts[1:], *marks])
    if origin in (Union, UnionType) and len(parts) == 1:
        return _type(parts[0], marks)
    marks = [inner for each in marks for inner in (each.metadata if isinstance(each, FieldInfo) else [each])]
    bounds = {name: getattr(each, key) for each in marks for key, name in _BOUNDS.items() if hasattr(each, key)}
    for read in (getattr(each, "func", None) for each in marks):
        if read is label:
            return _LABEL
        if isinstance(read, Amount):
            return _NUMBER | ({} if read.signed else {"minimum" if read.zero else "exclusiveMinimum": 0}) | bounds
    if origin is Literal:
        return {"enum": parts}
    if origin is dict:
        return {"type": "object", "additionalProperties": _type(parts[1])}
    if origin is list or (origin is tuple and parts[-1] is ...):
        return {"type": "array", "items": _type(parts[0])} | bounds
    if origin is tuple:
        return _row([_type(each) for each in parts], len(parts))
    return _table(kind) if issubclass(kind, Table) else {"type": _PLAIN[kind]} | bounds


def _row(cells: list[Document], least: int) -> Document:
    return {"type": "array", "items": cells, "minItems": least, "maxItems": len(cells)}


def _rows(form: Sequence[str], least: int) -> Document:
    return {"type": "array", "items": _row([{"title": name} | _CELLS.get(name, _NUMBER) for name in form], least)}


def _rows_or_file(key: str) -> Document:
    layout = LAYOUTS[key]
    columns = {
        "description": 'All the columns in order, or a table from their headings to their names. "" leaves one out.',
        "type": ["array", "object"],
        "items": _TEXT,
        "additionalProperties": _TEXT,
    }
    linked = {
        "type": "object",
        "properties": {"file": _TEXT | {"description": "A CSV file, relative to this one"}, "columns": columns},
        "required": ["file"],
        "additionalProperties": False,
    }
    return {"anyOf": [_rows(layout.form, len(layout.shape(2)) - (key == "members")), _TEXT, linked]}
