"""How one design fares across its tolerance box."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from designs.tolerance.box import Box
from designs.tolerance.vertices import affordable, one_at_a_time, search_vertices
from fea.arrays import Floats
from fea.errors import InputError
from trussopt.tasks.checks import Check

CONFIDENCE = 0.95
AT_ONCE = 4096  # samples
UNSTABLE = 1e9  # the utilisation given to a point that has no finite result
FAILED = "no finite result"


class Influence(NamedTuple):
    """Half the change as one tolerance alone goes from end to end."""

    name: str
    tolerance: str
    on_constraints: float  # the most, among the constraints that govern
    on_objective: float


class Shown(NamedTuple):
    """How people read what the record holds in the model's units."""

    objective: str = "objective"
    factor: float = 1.0
    unit: str = ""
    sizes: tuple[tuple[str, str], ...] = ()  # of the tolerances that have a unit, by name


@dataclass(frozen=True)
class AssessmentRecord:
    feasible: bool  # at every point that was checked
    nominal: float  # the objective; the next three are over the box
    mean: float
    deviation: float
    worst_objective: float
    worst_constraint: str | None
    worst_value: float | None  # None where a point gave no finite result, or there is no constraint
    worst_point: dict[str, float] = field(repr=False)  # from -1 to 1 for each tolerance
    vertices: int  # how many were checked
    exhaustive: bool  # whether that is all of them
    failing_vertices: int
    samples: int
    yield_: float  # the share of uniform random samples that meet every constraint
    yield_interval: tuple[float, float]  # 95%, Clopper-Pearson
    influences: tuple[Influence, ...] = field(repr=False)  # the most important first
    margins: Floats = field(repr=False, compare=False)  # the highest constraint of each sample
    utilizations: bool = field(repr=False)
    shown: Shown = field(default=Shown(), repr=False, compare=False)

    @property
    def sizes(self) -> dict[str, str]:
        """Of each tolerance, for people."""
        return {each.name: each.tolerance for each in self.influences} | dict(self.shown.sizes)

    def as_check(self) -> Check:
        """For a truss or a part, whose constraints are utilisations."""
        worst = 1 + self.worst_value if self.worst_value is not None else 0.0 if self.feasible else UNSTABLE
        return Check(f"{self.worst_constraint or 'every limit'}, at its worst in the tolerances", worst, worst, 1.0)

    def to_dict(self) -> dict[str, Any]:
        hidden = "margins", "utilizations", "shown"
        entries = {key.rstrip("_"): value for key, value in asdict(self).items() if key not in hidden}
        return entries | {
            "yield_interval": list(self.yield_interval),
            "influences": [i._asdict() for i in self.influences],
        }


def assess_box(
    box: Box, x: Floats, samples: int | None = None, seed: int = 1, sizes: Floats | None = None
) -> AssessmentRecord:
    """`sizes` replace the box's own."""
    from scipy.special import betaincinv

    sizes, rng = box.sizes if sizes is None else sizes, np.random.default_rng(seed)
    utilizations = type(box) is not Box
    slack, sign = 1e-9 * utilizations, -1.0 if box.problem.maximize else 1.0
    nominal = float(box.around(x, np.zeros((1, len(sizes))))[0][0])
    if nominal == np.inf:
        raise InputError("the design itself gives no finite result, so its tolerances cannot be assessed")
    vertices = search_vertices(box, x, sizes)
    at_vertices = _highest(vertices.objectives, vertices.constraints)
    worst = at_vertices.max(), vertices.signs[at_vertices.argmax()]
    count, objectives, margins = samples or affordable(box), [], []
    for start in range(0, count, AT_ONCE):
        points = rng.uniform(-1, 1, (min(AT_ONCE, count - start), len(sizes)))
        f, G = box.around(x, points * sizes)
        objectives.append(f[f < np.inf])
        margins.append(_highest(f, G))
        worst = max(worst, (margins[-1].max(), points[margins[-1].argmax()]), key=lambda each: each[0])
    name, value = _worst_constraint(box, x, worst[1] * sizes)
    f, highest = np.concatenate(objectives), np.concatenate(margins)
    f = f if len(f) > 1 else np.full(2, nominal)
    passed, tail = int(np.count_nonzero(highest <= slack)), (1 - CONFIDENCE) / 2
    low = float(betaincinv(passed, count - passed + 1, tail)) if passed else 0.0
    high = float(betaincinv(passed + 1, count - passed, 1 - tail)) if passed < count else 1.0
    return AssessmentRecord(
        feasible=bool(max(worst[0], value) <= slack),
        nominal=sign * nominal,
        mean=sign * float(f.mean()),
        deviation=float(f.std(ddof=1)),
        worst_objective=sign * float(np.r_[f, vertices.objectives[vertices.objectives < np.inf]].max()),
        worst_constraint=name,
        worst_value=value if np.isfinite(value) else None,
        worst_point=dict(zip((tolerance.name for tolerance in box.tolerances), worst[1].tolist(), strict=True)),
        vertices=len(vertices.signs),
        exhaustive=vertices.exhaustive,
        failing_vertices=int(np.count_nonzero(at_vertices > slack)),
        samples=count,
        yield_=passed / count,
        yield_interval=(low, high),
        influences=_influences(box, x, sizes, vertices.constraints.max(axis=0)),
        margins=highest,
        utilizations=utilizations,
    )


def _highest(f: Floats, G: Floats) -> Floats:
    return np.where(f < np.inf, G.max(axis=1, initial=-np.inf), np.inf)


def _worst_constraint(box: Box, x: Floats, deviation: Floats) -> tuple[str | None, float]:
    """At the worst point; by the box's independent route where it has one."""
    f, G = box.around(x, deviation[None])
    G = G if (confirmed := box.confirm(x, deviation[None])) is None else confirmed
    if np.inf in (f[0], G.max(initial=0.0)):
        return FAILED, np.inf
    return (box.constraint_names[G.argmax()], float(G.max())) if G.size else (None, -np.inf)


def _influences(box: Box, x: Floats, sizes: Floats, highest: Floats) -> tuple[Influence, ...]:
    f, G = (np.minimum(each, 1e100) for each in one_at_a_time(box, x, sizes))
    effects = np.abs(G[1] - G[0]) / 2
    # A constraint governs if it is broken in the box, or would be in a box a little wider; or else is the highest.
    governing = (highest + 0.25 * effects.sum(axis=0) >= 0) | (highest == highest.max(initial=-np.inf))
    columns = (
        sizes.tolist(),
        effects[:, governing].max(axis=1, initial=0.0).tolist(),
        (np.abs(f[1] - f[0]) / 2).tolist(),
    )
    found = (
        Influence(t.name, f"±{100 * size:.6g}%" if t.relative else f"±{size:.6g}", g, o)
        for t, size, g, o in zip(box.tolerances, *columns, strict=True)
    )
    return tuple(sorted(found, key=lambda each: (-each.on_constraints, -each.on_objective)))
