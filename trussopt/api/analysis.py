"""`analyze`, and what it gives."""

from trussopt.api.model import Model, model_record
from trussopt.api.public import Saved, publish
from trussopt.reading.text import PathLike
from trussopt.tasks import analysis
from trussopt.tasks.assessment import AssessmentRecord, Influence
from trussopt.tasks.checks import Check
from trussopt.tasks.details import JointSummary
from trussopt.tasks.extremes import Extremes
from trussopt.tasks.labelled import Labelled
from trussopt.views.tables import tolerances
from trussopt.views.tables.sheet import Sheet


class Assessment(Saved[AssessmentRecord]):
    """How a design fares across its tolerances.

    Constraint values are met when <= 0; for a truss or a part they are utilisations less one.

    Attributes:
        feasible: Whether every point that was checked meets every constraint.
        nominal: The objective of the design itself.
        mean: The objective's mean over the tolerances.
        deviation: Its standard deviation.
        worst_objective: Its worst value.
        worst_constraint: The name of the constraint that comes highest.
        worst_value: That constraint's value; None if there is none, or a point gave no finite result.
        worst_point: Where that is: each tolerance, from -1 to 1.
        vertices: How many vertices of the tolerance box were checked.
        exhaustive: Whether that is all of them.
        failing_vertices: How many of those fail.
        samples: How many uniform random points were checked.
        yield_: The share of the samples that meet every constraint.
        yield_interval: Its 95% Clopper-Pearson interval.
        influences: For each tolerance, the most important first: its `name`, its `tolerance`, and half the change
            that it alone makes from end to end, `on_constraints` and `on_objective`.
    """

    feasible: bool
    nominal: float
    mean: float
    deviation: float
    worst_objective: float
    worst_constraint: str | None
    worst_value: float | None
    worst_point: dict[str, float]
    vertices: int
    exhaustive: bool
    failing_vertices: int
    samples: int
    yield_: float
    yield_interval: tuple[float, float]
    influences: tuple[Influence, ...]

    def as_check(self) -> Check:
        """The worst case as one more check, for a truss or a part."""
        return self.record.as_check()

    def summary(self) -> list[str]:
        """The findings in sentences, with exactly what was checked."""
        return tolerances.summary(self.record)

    def sheets(self) -> list[Sheet]:
        """The tables that are shown."""
        return tolerances.sheets(self.record)


class Analysis(Saved[analysis.AnalysisRecord]):
    """The results of one design, in the model's units and by its labels.

    What is given by label is a read-only mapping, such as `analysis.areas[7]`. It has all its values as `.array`, and
    as a DataFrame from `.to_frame()`. Tension is positive, and a reaction is the force of the support on the structure.

    Attributes:
        model: The model that was analysed.
        feasible: Whether all limits are met: no utilisation exceeds 1 + 1e-9.
        max_utilization: The highest utilisation of any check.
        mass: Of the members.
        weight: Of the members, as a force.
        deflection: As the model's `objective.deflection` defines it; by default the largest motion of any node.
        frequencies: The lowest natural frequencies, in Hz.
        modes: The shape for each frequency, by node, with a largest motion of one.
        buckling: By strength case, the global buckling factor and its shape, where one was found.
        second_order: Whether the results are those of the deformed truss.
        stability: By strength case, the load factor at which stability is lost, where that was sought and found;
            None if the path did not converge.
        cases: By case or combination: `displacements` and `reactions` by node; `forces` and `stresses` by member; and
            `moments`, the largest in each member that bends, unsigned.
        envelopes: Under "forces", "displacements" and "reactions", and then by label, a dict of `max`, `max_case`,
            `min` and `min_case`. With a vehicle it also has `max_position` and `max_travel`, and the same for `min`.
            Displacements are over the cases that limit them, and the rest over the strength cases.
        areas: By member.
        utilizations: By member, the highest over its checks and the strength cases.
        checks: Each check of each group, each other limit and each joint's highest, the highest first. A check has
            `name`, `utilization`, `passed`, `value` and `limit`; and where they apply `group`, `member`, `node`,
            `direction`, `case`, a vehicle's `position` and `travel`, `clause`, `edition` and the working, `steps`.
        groups: For each group its `name`, `section`, `area`, `count`, `length`, `mass` and `governing` check; and the
            `diameter` and `wall` of a bare area with a tube profile.
        joints: With `limits.joints`, each joint's `node`, `kind`, `chord`, `braces`, `gap` (negative for an overlap),
            `upper` (the brace on top), `eccentricity`, `checks`, and what was `assumed` or left `unchecked`.
        bill: A dict for each section and material: `section`, `form`, `material`, `area`, `count`, `length`, `mass`.
        assessment: How the design fares under the model's tolerances, if it has any.
        warnings: Reasons why the verdict may be wrong.
        notes: What was assumed or done on the way.
        not_checked: What no limit covers.
    """

    model: Model
    feasible: bool
    max_utilization: float
    mass: float
    weight: float
    deflection: float
    frequencies: list[float]
    modes: list[Labelled]
    buckling: dict[str, tuple[float, Labelled]]
    second_order: bool
    stability: dict[str, float | None]
    cases: dict[str, analysis.Case]
    envelopes: dict[str, dict[str, Extremes]]
    areas: Labelled
    utilizations: Labelled
    checks: list[Check]
    groups: list[analysis.GroupSummary]
    joints: list[JointSummary]
    bill: list[analysis.BillLine]
    assessment: Assessment | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    not_checked: tuple[str, ...]

    def export(self, path: PathLike) -> None:
        """Write the results in the format that the suffix names, as `--export` does."""
        from trussopt.exchange.saving import export

        export(self.record, path)


def analyze(model: Model | PathLike, modes: int | None = None, *, buckling: bool = False) -> Analysis:
    """Analyse a model's present design, and check it against its limits.

    >>> round(analyze("tower25").weight, 2)
    330.72

    `modes` is how many frequencies to find, besides any that the limits need; by default three.
    `buckling` finds the global buckling factors even where no limit asks for them.
    """
    return publish(analysis.analyze(model_record(model), modes, buckling))
