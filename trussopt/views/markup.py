"""The template engine. It escapes every value, so the user's text stays text."""

from functools import cache
from numbers import Real
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from trussopt.views.tables.sheet import Sheet


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("trussopt.views"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"numeric_columns": _numeric_columns}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _numeric_columns(sheet: Sheet) -> set[int]:
    return {j for row in sheet.rows for j, cell in enumerate(row) if isinstance(cell, Real)}
