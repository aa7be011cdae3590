"""The keys of a model file, format 1; keys.toml says what each means.

Tables of rows are read in `rows`, which is faster and names the row.
"""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    StrictBool,
    StrictInt,
    StrictStr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from fea.errors import InputError
from trussopt.model.limits import Limits
from trussopt.model.validation import (
    Area,
    Coordinate,
    Count,
    Label,
    Labels,
    Length,
    Number,
    Positive,
    Stress,
    Table,
    amount,
)
from trussopt.reading.display import KINDS
from trussopt.reading.units import in_si

FORMAT = 1
TITLE_BLOCK = ("project", "author", "checker", "revision")

Factors = Annotated[
    tuple[Positive, ...],
    Field(min_length=2, max_length=3),
    BeforeValidator(lambda k: k if isinstance(k, list) else [k, k]),
]


def _at_most_one(table: Table, *keys: str, required: bool = False) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1 or (required and not given):
        raise InputError(f"give {'exactly' if required else 'only'} one of {' and '.join(keys)}")


class UnitsTable(Table):
    length: StrictStr
    force: StrictStr
    mass: StrictStr

    @field_validator("*")
    @classmethod
    def _known(cls, unit: str, info: ValidationInfo) -> str:
        in_si(unit, info.field_name or "")
        return unit


class DisplayTable(Table):
    area: StrictStr | None = None
    section: StrictStr | None = None
    displacement: StrictStr | None = None
    stress: StrictStr | None = None
    force: StrictStr | None = None

    @field_validator("*")
    @classmethod
    def _known(cls, unit: str | None, info: ValidationInfo) -> str | None:
        if unit is not None:
            in_si(unit, KINDS[info.field_name or ""])
        return unit


class Material(Table):
    E: Stress
    density: Annotated[float, amount("density", zero=True)] | None = None
    weight_density: Annotated[float, amount("weight density", zero=True)] | None = None
    fy: Stress | None = None
    fu: Stress | None = None
    expansion: Annotated[float, amount("expansion", signed=True)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _at_most_one(self, "density", "weight_density", required=True)
        if self.fy and self.fu and self.fu < self.fy:
            raise InputError("fu is below fy")
        return self


class Size(Table):
    min: Area | None = None
    max: Area | None = None
    step: Area | None = None
    values: Annotated[list[Area], Field(min_length=1)] | None = None
    catalog: StrictStr | None = None
    min_depth: Length | None = None
    max_depth: Length | None = None
    min_wall: Length | None = None
    gap: Annotated[float, amount("length", zero=True)] | None = None
    names: Annotated[list[StrictStr], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None}
        narrowed = "catalog" in given and not given & {"min", "max", "step", "values"}
        if not narrowed and given not in ({"min", "max"}, {"min", "max", "step"}, {"values"}):
            raise InputError("must be { min, max }, { min, max, step }, { values }, { catalog } or false")
        if self.min and self.max and self.min > self.max:
            raise InputError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self


class ProfileTable(Table):
    solid: Literal["round", "square"] | None = None  # written as the bare word
    tube: Positive | None = None
    gyration: tuple[Positive, Positive] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        _at_most_one(self, "solid", "tube", "gyration", required=True)
        if self.tube is not None and self.tube < 1:
            raise InputError("tube is the mean diameter over the wall, so it is at least 1")
        return self


def _profile(value: Any) -> Any:
    if isinstance(value, str) and value not in ("round", "square"):
        raise InputError(f'must be "round", "square", {{ tube = q }} or {{ gyration = [a, b] }}; not {value!r}')
    return {"solid": value} if isinstance(value, str) else value


class GroupTable(Table):
    material: Label | None = None
    area: Area | None = None
    section: StrictStr | None = None
    catalog: StrictStr | None = None
    size: Annotated[Size | None, BeforeValidator(lambda size: None if size is False else size)] = None
    profile: Annotated[ProfileTable | None, BeforeValidator(_profile)] = None
    effective_length: Factors = (1.0, 1.0)
    allowable_tension: Stress | None = None
    allowable_compression: Stress | None = None
    net_area_ratio: Annotated[Positive, Field(le=1)] | None = None
    slenderness: Positive | None = None
    tension_only: StrictBool = False
    removable: StrictBool = False
    role: Literal["chord", "brace"] | None = None
    crossing: StrictBool = False
    connection: Literal["welded", "bolted", "one-bolt"] | None = None
    hole: Length | None = None
    bolts: Annotated[StrictInt, Field(ge=2, le=1000)] | None = None
    connection_length: Length | None = None
    connector_spacing: Length | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        _at_most_one(self, "area", "section")
        return self


class Moving(Table):
    path: Annotated[list[Label], Field(min_length=2)]
    axles: Any = None
    lane: Annotated[float, amount("stiffness", zero=True)] = 0.0


def _in_g(value: Any) -> Any:
    """To Pint, g is a gram."""
    found = isinstance(value, str) and re.fullmatch(r"(.*\d) ?[gG]", value.strip())
    return f"{found[1]} standard_gravity" if found else value


class Case(Table):
    loads: Any = None
    self_weight: StrictBool = False
    temperatures: Any = None
    settlements: Any = None
    pretensions: Any = None
    acceleration: list[Annotated[float, amount("acceleration", signed=True), BeforeValidator(_in_g)]] | None = None
    moving: Moving | None = None
    line_loads: Any = None
    point_loads: Any = None


class ShapeTable(Table):
    min: Coordinate
    max: Coordinate
    step: Length | None = None
    sets: Any


class DeflectionTable(Table):
    nodes: Labels | None = None
    cases: Labels | None = None
    over_cases: Literal["max", "mean"] = "max"


class Objective(Table):
    minimize: Literal["mass", "weight", "deflection"] | None = None
    maximize: Literal["frequency"] | None = None
    deflection: DeflectionTable = Field(default_factory=DeflectionTable)

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        _at_most_one(self, "minimize", "maximize")
        return self


class Tolerances(Table):
    area: Any = None
    E: Any = None
    strength: Any = None
    loads: Any = None
    shape: Any = None
    method: Literal["worst-case", "array"] = "worst-case"
    weight: Annotated[float, amount(zero=True)] = 1.0
    samples: Annotated[StrictInt, Field(ge=2, le=100_000_000)] | None = None
    seed: Annotated[StrictInt, Field(ge=0)] = 1


Corners = list[list[Coordinate]]


class LayoutTable(Table):
    region: Corners
    spacing: Length
    holes: list[Corners] = Field(default_factory=list)
    most_members: Count | None = None
    least_angle: Annotated[Number, Field(ge=0, le=60)] | None = None
    symmetry: StrictStr | None = None


class ModelFile(Table):
    format: StrictInt
    title: StrictStr = ""
    project: Label | None = None
    author: Label | None = None
    checker: Label | None = None
    revision: Label | None = None
    units: UnitsTable
    display: DisplayTable = Field(default_factory=DisplayTable)
    gravity: Annotated[float, amount("acceleration")] | None = None
    mass_matrix: Literal["consistent", "lumped"] = "consistent"
    mass_cases: dict[str, Annotated[float, amount(zero=True)]] = Field(default_factory=dict)
    second_order: StrictBool | None = None
    imperfection: Length | None = None
    nodes: Any
    members: Any
    supports: Any = None
    masses: Any = None
    springs: Any = None
    rollers: Any = None
    braced: Labels | None = None
    materials: dict[str, Material]
    defaults: GroupTable = Field(default_factory=GroupTable)
    groups: dict[str, GroupTable] = Field(default_factory=dict)
    cases: dict[str, Case] = Field(default_factory=dict)
    combinations: dict[str, dict[str, Number]] = Field(default_factory=dict)
    shape: dict[str, ShapeTable] = Field(default_factory=dict)
    limits: Limits = Field(default_factory=Limits)
    objective: Objective = Field(default_factory=Objective)
    tolerances: Tolerances | None = None
    layout: LayoutTable | None = None
