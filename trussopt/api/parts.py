"""Springs, pressure vessels and welded beams. `docs/reference/components.md` lists their keywords."""

from collections.abc import Mapping
from typing import Any, ClassVar

from designs.problem import Problem
from trussopt.api.analysis import Assessment
from trussopt.api.public import Saved, publish
from trussopt.search.fitness import Optimizer
from trussopt.tasks.checks import Check
from trussopt.tasks.parts import kinds
from trussopt.tasks.parts.component import Component
from trussopt.tasks.parts.measures import Measure
from trussopt.tasks.parts.part import PartRecord, Search
from trussopt.views.tables import parts
from trussopt.views.tables.sheet import Sheet


class Part(Saved[PartRecord]):
    """A spring, vessel or beam that was sized or checked. Every number is in `units`, by its kind.

    Attributes:
        title: The heading.
        feasible: Whether all limits are met.
        verdict: One sentence that says so.
        design: The dimensions, by name. They remember their units, so `check(**part.design)` works.
        objective_name: Mass or cost.
        objective: Its value.
        units: The unit of each kind of quantity.
        checks: Each limit's `name`, `value`, `limit`, `utilization` and `passed`, the highest first.
        derived: The figures that follow from the dimensions, by name.
        inputs: The requirements that were used.
        warnings: Sentences to read before building it.
        not_checked: What no limit covers.
        search: How the search ended, if there was one.
        assessment: How it fares under tolerances, if there are any.
        ranges: Under tolerances, the least and most of a spring's `min_load`, `max_load` and `load_at_solid`.
    """

    title: str
    feasible: bool
    verdict: str
    design: dict[str, Measure]
    objective_name: str
    objective: Measure
    units: dict[str, str]
    checks: tuple[Check, ...]
    derived: dict[str, Measure]
    inputs: dict[str, Any]
    warnings: tuple[str, ...]
    not_checked: tuple[str, ...]
    search: Search | None
    assessment: Assessment | None
    ranges: dict[str, tuple[Measure, Measure]]

    def sheets(self) -> list[Sheet]:
        """The tables that are shown."""
        return parts.sheets(self.record)


class _Component:
    _kind: ClassVar[type[Component]]

    def __init__(self, /, **requirements: Any) -> None:
        self._component = self._kind(requirements)

    def __repr__(self) -> str:
        return repr(self._component)

    def problem(self) -> Problem:
        """The sizing problem, in metres and kilograms. Each constraint is a utilisation less one."""
        return self._component.problem()

    def size(
        self,
        method: str | Optimizer = "auto",
        seed: int = 1,
        max_evaluations: int | None = None,
        *,
        tolerances: Mapping[str, Any] | None = None,
    ) -> Part:
        """The best part that the search finds, checked afresh. If none is feasible, the one that comes nearest.

        With `tolerances`, on its dimensions or on the requirements, it meets every limit in the worst case.
        """
        return publish(self._component.size(method, seed, max_evaluations, tolerances))

    def check(self, /, *, tolerances: Mapping[str, Any] | None = None, **dimensions: Any) -> Part:
        """Every limit's utilisation for a given part. Raises InputError if the formulas do not hold for it."""
        return publish(self._component.check(dimensions, tolerances))


class Spring(_Component):
    """A helical compression spring of round wire, of least mass.

    >>> spring = Spring(max_load="20 lbf", travel="2 in", max_solid_length="1 in", units="inch")
    >>> spring.size().design["wire_diameter"]
    0.08
    """

    _kind = kinds.Spring


class Vessel(_Component):
    """A cylindrical pressure vessel with two equal heads, of least mass or cost.

    >>> vessel = Vessel(pressure="420 psi", allowable_stress="20 ksi", joint_efficiency=1, units="inch")
    >>> part = vessel.check(
    ...     inside_diameter="47 in", shell_length="8 ft", shell_thickness="1/2 in", head_thickness="1/2 in"
    ... )
    >>> round(part.derived["rated_pressure"], 2)
    420.17
    """

    _kind = kinds.Vessel


class WeldedBeam(_Component):
    """A cantilever bar and its two fillet welds, of least cost.

    >>> beam = WeldedBeam(load="10 kN", length="300 mm", allowable_shear="90 MPa", allowable_bending="160 MPa")
    >>> beam.check(weld_size="6 mm", weld_length="100 mm", depth="120 mm", width="10 mm").feasible
    True
    """

    _kind = kinds.WeldedBeam
