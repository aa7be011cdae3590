"""Analysing a model on the SciPy path. Whatever trussopt reports of a design comes from here."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from designs.sizing.groups import SectionTable
from designs.sizing.response import SECOND_ORDER_BELOW, Solution
from designs.sizing.solving import solve
from fea.arrays import Floats, Ints
from fea.buckling import Buckling, solve_buckling
from fea.errors import InputError
from fea.modes import mode_count
from fea.statics import Statics
from fea.structure import build_structure
from trussopt.model.record import ModelRecord
from trussopt.reading.wording import Utilization, few
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.checks import FEASIBLE_UP_TO, Check, shown_place
from trussopt.tasks.details import JointSummary
from trussopt.tasks.extremes import Extremes, envelope, shown_states
from trussopt.tasks.groups import BillLine, GroupSummary, bill_of, summaries
from trussopt.tasks.labelled import Labelled
from trussopt.tasks.tolerance_check import check_tolerances
from trussopt.tasks.verdict import Verdict
from trussopt.tasks.warnings import warnings_of
from trussopt.tasks.warnings.coverage import not_checked
from trussopt.tasks.warnings.notes import notes
from trussopt.tasks.warnings.subject import Subject

RESULT_FORMAT = 1
USUAL_MODES = 3
HIGHEST_FACTOR = 20.0  # to which a load path is followed
USUAL_MODES_UP_TO = 5000  # unknowns; beyond it, modes cost far more than statics and must be asked for


@dataclass(frozen=True)
class Case:
    """Tension is positive, and a reaction is the force of the support on the structure."""

    displacements: Labelled
    forces: Labelled
    stresses: Labelled
    reactions: Labelled
    moments: Labelled  # the largest in each member that bends, unsigned


@dataclass(frozen=True, eq=False)
class AnalysisRecord:
    model: ModelRecord
    table: SectionTable
    solution: Solution
    buckling_modes: dict[int, Buckling]  # by case
    verdict: Verdict
    assessment: AssessmentRecord | None  # where there are tolerances
    mass: float
    weight: float
    deflection: float
    frequencies: list[float]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    not_checked: tuple[str, ...]
    modes_wanted: bool  # by the caller, a limit or the objective

    @property
    def max_utilization(self) -> float:
        return self.verdict.largest

    @property
    def feasible(self) -> bool:
        return self.max_utilization <= FEASIBLE_UP_TO

    def value_of(self, objective: str) -> float:
        return self.frequencies[0] if objective == "frequency" else getattr(self, objective)

    @property
    def headline(self) -> str:
        if not self.checks:
            return "No limits were checked."
        worst = self.checks[0]
        lead = "All limits are met" if self.feasible else "A LIMIT IS NOT MET"
        where = ", ".join(filter(None, [worst.name, shown_place(worst, self.model.display)]))
        return f"{lead}. Highest utilisation {Utilization(worst.utilization)}: {where}."

    @property
    def checks_made(self) -> str:
        names = dict.fromkeys(
            check.name + f" ({check.clause})" * bool(check.clause)
            for check in self.checks
            if check.direction or not check.node
        )
        names |= dict.fromkeys(["welded joints"] * bool(self.verdict.joint_checks))
        names |= dict.fromkeys(
            ["global buckling"] * bool(len(self.model.brief.buckling_cases)) + ["stability"] * self.second_order
        )
        editions = " and ".join(sorted({check.edition for check in self.checks if check.edition}))
        return f"Checked{f' to {editions}' * bool(editions)}: {', '.join(sorted(names)) or 'nothing'}."

    @cached_property
    def shown(self) -> tuple[Statics, Floats]:
        """A state for each named case, and its nodal loads."""
        return shown_states(self.model.brief, self.solution)

    @property
    def unenveloped(self) -> Statics:
        """Every column, as `extremes.envelope` takes them."""
        return self.solution.linear if self.model.brief.columns.traffic else self.solution.statics

    @property
    def supported(self) -> Ints:
        truss = self.model.brief.truss
        return np.setdiff1d(
            np.flatnonzero((~truss.freedoms.free | (truss.springs > 0)).any(axis=1)), self.model.brief.braced
        )

    def case_utilizations(self, case: int) -> Floats:
        """Each member's highest in a named case, wherever its vehicle stands. Slenderness counts only if it fails."""
        return self.verdict.utilizations_in(self.model.brief.columns.of(np.array([case])))

    @property
    def second_order(self) -> bool:
        return bool(self.solution.paths)

    @property
    def stability(self) -> dict[str, float | None]:
        """The factor at which each strength case loses stability, if it does; None where the path did not converge."""
        brief, found = self.model.brief, dict[str, float | None]()
        paths = [(c, self.solution.paths[c]) for c in brief.strength_cases.tolist() if self.second_order]
        for c, path in sorted(paths, key=lambda each: (not each[1].converged, -each[1].critical)):
            if path.critical < np.inf or not path.converged:
                found[brief.case_name(c)] = float(path.critical) if path.converged else None
        return {name: found[name] for name in brief.case_names if name in found}

    @cached_property
    def cases(self) -> dict[str, Case]:
        brief, statics, supported = self.model.brief, self.shown[0], self.supported
        truss, members = brief.truss, brief.member_labels
        supports, bent, moments = [truss.label(node) for node in supported], [], np.zeros((0, len(brief.case_names)))
        if brief.spans and (diagrams := self.verdict.details.scene.diagrams_in(np.arange(len(brief.case_names)))):
            order = np.argsort(brief.spans.members)
            bent, moments = (
                [members[m] for m in brief.spans.members[order]],
                np.hypot(*(each.peak for each in diagrams))[order, :, 0],
            )
        return {
            name: Case(
                Labelled(truss.labels, statics.displacements[:, :, c]),
                Labelled(members, statics.forces[:, c]),
                Labelled(members, statics.forces[:, c] / self.areas.array),
                Labelled(supports, statics.reactions[supported, :, c]),
                Labelled(bent, moments[:, c]),
            )
            for c, name in enumerate(brief.case_names)
        }

    @property
    def areas(self) -> Labelled:
        return Labelled(self.model.brief.member_labels, self.solution.structure.areas)

    @property
    def utilizations(self) -> Labelled:
        """Each member's highest, over its checks and the strength cases."""
        return Labelled(self.model.brief.member_labels, self.verdict.member_utilizations)

    @cached_property
    def modes(self) -> list[Labelled]:
        """The shape for each frequency, with a largest nodal motion of one."""
        return [self._shape(shape) for shape in np.moveaxis(self.solution.modes.shapes, 2, 0)]

    @property
    def buckling(self) -> dict[str, tuple[float, Labelled]]:
        """The lowest global buckling factor and its mode, for each strength case that has one."""
        found = {
            self.model.brief.case_name(c): (float(1 / each.inverse_factors[0]), self._shape(each.shapes[:, :, 0]))
            for c, each in sorted(self.buckling_modes.items(), key=lambda item: item[1].inverse_factors[0])
            if each.inverse_factors[0] > 0
        }
        return {name: found[name] for name in self.model.brief.case_names if name in found}

    def _shape(self, shape: Floats) -> Labelled:
        size = np.linalg.norm(shape, axis=1).max() * np.sign(shape.flat[np.abs(shape).argmax()])
        return Labelled(self.model.brief.truss.labels, shape / size)

    @cached_property
    def checks(self) -> list[Check]:
        """Each check of each group, each other limit and each joint's highest, highest utilisation first."""
        found = [check for group in self.verdict.group_checks for check in group] + self.verdict.limit_checks
        return sorted(found + self.verdict.joint_checks, key=lambda check: -check.utilization)

    @property
    def joints(self) -> list[JointSummary]:
        return self.verdict.details.joints

    @cached_property
    def groups(self) -> list[GroupSummary]:
        return summaries(self.model.brief, self.areas.array, self.verdict.group_checks)

    @property
    def bill(self) -> list[BillLine]:
        """The bill of materials: for each section and material, how many members, and their length and mass."""
        return bill_of(self.model.brief, self.table, self.groups)

    @property
    def envelopes(self) -> dict[str, dict[str, Extremes]]:
        """The extremes of forces and reactions over the strength cases, and of displacements over the cases
        that limit them, each with the case that gives it."""
        brief, supported = self.model.brief, self.supported
        if not brief.loads.count:
            return {}
        statics = self.unenveloped
        return {
            "forces": envelope(brief, brief.member_labels, statics.forces, brief.strength_cases),
            "displacements": envelope(brief, brief.truss.labels, statics.displacements, brief.service_cases),
            "reactions": envelope(
                brief, map(brief.truss.label, supported), statics.reactions[supported], brief.strength_cases
            ),
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": RESULT_FORMAT,
            "title": self.model.title,
            "units": self.model.units.to_dict(),
            **{
                key: getattr(self, key)
                for key in ("mass", "weight", "deflection", "frequencies", "feasible", "max_utilization")
            },
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "checks": [check.to_dict() for check in self.checks],
            "not_checked": list(self.not_checked),
            "groups": [
                vars(group) | {"governing": group.governing and group.governing.to_dict()} for group in self.groups
            ],
            "bill": self.bill,
            "joints": [joint.to_dict() for joint in self.joints],
            **({"assessment": self.assessment.to_dict()} if self.assessment else {}),
            "areas": self.areas.to_dict(),
            "utilizations": self.utilizations.to_dict(),
            "cases": {
                name: {key: part.to_dict() for key, part in vars(case).items()} for name, case in self.cases.items()
            },
            "envelopes": self.envelopes,
            "second_order": self.second_order,
            "stability": self.stability,
            "modes": [mode.to_dict() for mode in self.modes],
            "buckling": {
                name: {"factor": factor, "mode": mode.to_dict()} for name, (factor, mode) in self.buckling.items()
            },
        }

    def __repr__(self) -> str:
        verdict = "all limits met" if self.feasible else "a limit is not met"
        mass = f"{self.mass:.6g} {self.model.units.mass}"
        return f"<Analysis: mass {mass}, utilisation {self.max_utilization:.4f}, {verdict}>"


def analyze(
    model: ModelRecord, modes: int | None = None, buckling: bool = False, objective: str = ""
) -> AnalysisRecord:
    """`objective` is what the design was sized for, if not the model's own; it decides some of the warnings."""
    objective = objective or model.brief.objective
    brief, truss = model.brief, model.brief.truss
    if modes is not None and (isinstance(modes, bool) or not isinstance(modes, int | np.integer) or modes < 0):
        raise InputError(f"modes: must be a whole number, zero or more; not {modes!r}")
    if unsized := [group.name for group in brief.groups if np.isnan(group.area)]:
        raise InputError(
            f"these groups have no `area` or `section` to analyse: {few(unsized)}; give one, or optimise first"
        )
    wanted = bool(modes or brief.modes or objective == "frequency")
    if modes is None:
        modes = min(USUAL_MODES, mode_count(truss)) if truss.freedoms.size <= USUAL_MODES_UP_TO else 0
    table = SectionTable(brief.groups, searching=False)
    structure = build_structure(truss, table.areas(table.present[:, None])[brief.group_of, 0])
    floor = min(brief.buckling_floor, 1 / SECOND_ORDER_BELOW)
    modes = max(int(modes), brief.modes, objective == "frequency")
    solution = solve(brief, structure, modes, floor=floor, reach=HIGHEST_FACTOR, every_case=True)
    factors = solution.buckling
    if buckling and (floor or not factors):
        factors = {c: solve_buckling(*solution.for_buckling(c)) for c in brief.strength_cases.tolist()}
    assessment, checks, doubts = check_tolerances(model) if brief.tolerances else (None, [], [])
    verdict, response = Verdict(brief, table, solution, checks), solution.response
    subject = Subject(replace(brief, objective=objective), model.file, model.units, verdict)
    mass, weight = (total.values(response).item() for total in (brief.mass, brief.weight))
    totals = mass, weight, brief.deflection.values(response).item() if brief.loads.count else 0.0
    remarks = (*model.warnings, *warnings_of(subject), *doubts), (*model.notes, *notes(subject)), not_checked(subject)
    frequencies = solution.modes.frequencies.tolist()
    return AnalysisRecord(model, table, solution, factors, verdict, assessment, *totals, frequencies, *remarks, wanted)
