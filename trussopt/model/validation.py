"""Pydantic tables whose numbers may carry units, and whose errors name the key."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictInt,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from fea.errors import InputError
from trussopt.reading.units import Units
from trussopt.reading.wording import suggestion

_TOP_LEVEL: tuple[str, ...] = (
    "nodes",
    "members",
    "supports",
    "masses",
    "springs",
    "rollers",
    "gravity",
    "mass_matrix",
    "title",
)
_TOP_LEVEL += ("mass_cases", "second_order", "imperfection", "project", "author", "checker", "revision")


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise InputError(f"must be a table with the keys {', '.join(cls.model_fields)}; not {data!r:.60}")
        for key in data:
            if key not in cls.model_fields:
                misplaced = "; it belongs above the first [table] of the file" if key in _TOP_LEVEL else ""
                raise InputError(f"unknown key {key!r}{misplaced or suggestion(key, cls.model_fields)}")
        return data


@dataclass(frozen=True)
class Amount:
    kind: str
    zero: bool
    signed: bool

    def __call__(self, value: Any, info: ValidationInfo) -> float:
        assert info.context is not None
        number: float = info.context["units"].convert(value, self.kind)
        if not self.signed and (number < 0 or (number == 0 and not self.zero)):
            raise InputError(f"must be {'zero or more' if self.zero else 'positive'}, not {value!r}")
        return number


def amount(kind: str = "", *, zero: bool = False, signed: bool = False) -> BeforeValidator:
    """A positive quantity of this kind, unless zero or any sign is allowed."""
    return BeforeValidator(Amount(kind, zero, signed))


def label(value: Any) -> str:
    """Labels are kept as text, so 7, 7.0 and "7" are the same."""
    if type(value) is int or (isinstance(value, str) and value.strip()):
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    raise InputError(
        "the label is missing" if value is None else f"a label is a whole number or text, not {value!r:.60}"
    )


Label = Annotated[str, BeforeValidator(label)]
Positive = Annotated[float, amount()]
Number = Annotated[float, amount(signed=True)]
Length = Annotated[float, amount("length")]
Coordinate = Annotated[float, amount("length", signed=True)]
Area = Annotated[float, amount("area")]
Stress = Annotated[float, amount("stress")]
Hertz = Annotated[float, amount("frequency")]
Labels = Annotated[list[Label], Field(min_length=1)]
Count = Annotated[StrictInt, Field(ge=1)]

T = TypeVar("T", bound=Table)


def validate(table: type[T], data: Any, units: Units | None, place: str = "") -> T:
    try:
        return table.model_validate(data, context={"units": units})
    except ValidationError as error:
        problem = error.errors(include_url=False)[0]
    for part in problem["loc"]:
        place += f" entry {part + 1}" if isinstance(part, int) else f".{part}" if place else part
    if problem["type"] == "missing":
        cause = "is missing"
    elif problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    else:
        expected = problem["msg"].replace("Input should", "must").replace("dictionary", "table")
        cause = f"{expected}; not {problem['input']!r:.60}"
    raise InputError(f"{place}: {cause}" if place else cause)
