"""The braces that meet one face of a chord at a node: where they sit, how they load it, and their checks.

Arrays are (faces, cases, ...). A face has one geometry for all its cases. In each case, as much of a brace's force as
its neighbour balances acts as in a K joint, and the rest as in a Y or an X joint; the two utilisations add up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from fea.checks import Step
from fea.joints import RANGE, RESISTANCE
from fea.joints.rules import JointRules, Range, Tube, box_weakening, mean_width, round_weakening
from fea.sections import Values
from fea.worked import Worked

ECCENTRICITY = -0.55, 0.25  # of the chord's depth
LEAST_OVERLAP = 0.25
ON_THE_LIMIT = 1 - 1e-7  # equal braces or a 2.5 mm wall sit exactly on one, and a search must find them inside it
K_ACTION = 0.8  # with less of its force balanced, a brace must also be in the range for an X joint


class Brace(NamedTuple):
    tube: Tube
    cos: Values  # of its angle to the chord's axis; braces are in rising order of it
    force: Values

    @property
    def sin(self) -> Values:
        return np.sqrt(np.maximum(1 - self.cos**2, 1e-6))


@dataclass(frozen=True, eq=False)
class Face:
    chord: Tube
    before: Values  # the chord's force on each side, along its axis
    after: Values
    moment: Values  # in the chord, from loads between nodes
    braces: Sequence[Brace]
    crossed: bool  # whether a load, a support or another brace can bear on the opposite face
    opposed: bool  # whether a brace does
    planes: float  # the factor for braces in other planes; one if there are none

    @property
    def all_round(self) -> float:
        """On this face's shear and moment, were the others to add as much each. A face with more has its own check."""
        return (2.0 if self.opposed else 1.0) * (sqrt(3) if self.planes < 1 else 1.0)


class Fit(NamedTuple):
    """One way to set the braces, and its checks, each with the brace that it concerns."""

    eccentricity: Values  # of the braces' meeting point, beyond the chord's axis
    gap: Values  # the least; negative for an overlap
    first_on_top: Values  # of an overlap
    checks: list[tuple[int | None, Worked]]


def fit(rules: JointRules, face: Face, overlap: bool) -> Fit:
    """Centre lines meet, unless the gap or the overlap needs an eccentricity."""
    chord, braces = face.chord, face.braces
    pushed = [_ever(-each.force, face) for each in braces]
    paired = len(braces) == 2
    e, g, on_top, share = _overlap(rules, face) if overlap else (*_gap(face), None, None)
    ranges: list[tuple[int | None, Range]] = [
        (i, each)
        for i, brace in enumerate(braces)
        for each in rules.brace_ranges(chord, brace.tube, pushed[i], overlap)
    ]
    together: Values = True  # or else so far apart that each must also pass as a joint of its own
    if overlap:
        ranges += [(None, each) for each in _overlap_ranges(face, on_top)]
    elif paired:
        one, other = (each.tube for each in braces)
        together = chord.round or g <= 1.5 * (1 - mean_width(chord, one, other)) * chord.b
        ranges += [(None, each) for each in rules.gap_ranges(chord, one, other, together)]

    compression = -(np.maximum if chord.round else np.minimum)(face.before, face.after)
    n = np.maximum(rules.stress_ratio(chord, compression / chord.area + np.abs(face.moment) / chord.W), 0.0)
    normals = [each.force * each.sin for each in braces]
    pull, push = (sum(np.maximum(sign * each, 0.0) for each in normals) for sign in (1, -1))
    balanced = np.minimum(pull, push) * paired
    crossed = face.crossed and (balanced < K_ACTION * np.maximum(pull, push)).any(axis=1, keepdims=True)
    ranges += [
        (None, each)
        for each in rules.chord_ranges(chord, _ever(-np.minimum(face.before, face.after), face), crossed, overlap)
    ]
    ranges.append((None, Range("chord h/b, in several planes", chord.h / chord.b, 1, 1, face.planes < 1)))
    checks = [(i, in_range(rules, chord, each)) for i, each in ranges if each.applies is not False]
    if len(braces) > 1:
        checks.append((None, _eccentricity(rules, chord, e)))
    if len(braces) > 1 and not overlap and (face.planes < 1 or face.opposed or not chord.round):
        checks.append((None, _in_the_gap(rules, face, g, np.maximum(pull, push), together)))

    singly = [rules.single(chord, each.tube, each.sin, n, each.force < 0, face.crossed) for each in braces]
    rests = [(np.abs(normal) - balanced) / each.sin for normal, each in zip(normals, braces, strict=True)]
    as_ys = [rest / _least(alone) for rest, alone in zip(rests, singly, strict=True)]
    as_k: tuple[Step, ...] = ()
    if paired and not chord.round:
        beta = mean_width(chord, *(each.tube for each in braces))
        as_k = (
            (Step("λov", "the share of the upper brace's footprint that overlaps", share),)
            if overlap
            else (
                Step("βK", "the mean of both braces' b and h, over b0", beta),
                Step("knK", "1.3 − 0.4 n/βK ≤ 1", box_weakening(n, beta)),
            )
        )
    for i, (brace, alone) in enumerate(zip(braces, singly, strict=True)):
        tube, s, squeezed, joined = brace.tube, brace.sin, brace.force < 0, []
        beside = sum(as_ys[j] * (each.force * brace.force > 0) for j, each in enumerate(braces) if j != i)
        used = as_ys[i] + beside
        if paired:
            other = braces[1 - i].tube
            joined = (
                rules.overlapped(chord, tube, other, s, g, n, squeezed, on_top != i, share)
                if overlap
                else rules.gapped(chord, tube, other, s, g, n, squeezed)
            )
            used = used + balanced / s / _least(joined)
        apart = np.nan if together is True else np.where(together, np.nan, np.abs(brace.force) / _least(alone))
        used = np.fmax(used, apart)
        weakening = round_weakening(n) if chord.round else box_weakening(n, tube.b / chord.b)
        steps = (
            *_sizes(chord, "0", "chord"),
            Step("τy", f"{rules.SHEAR:.3g} fy0", rules.SHEAR * chord.fy, "stress"),
            *_sizes(tube, "", "brace"),
            Step("θ", "degrees", np.degrees(np.arcsin(s))),
            Step("β", "b / b0", tube.b / chord.b),
            Step("γ", "b0 / (2 t0)", chord.b / chord.t / 2),
            Step("g", "the gap; negative for an overlap", g, "length"),
            Step("n", f"the chord's stress ratio, on its {'less' if chord.round else 'more'} compressed side", n),
            Step("kp", "1 − 0.3 n (1 + n)", weakening) if chord.round else Step("kn", "1.3 − 0.4 n/β ≤ 1", weakening),
            *as_k,
            *(each._replace(symbol=f"as K: {each.symbol.removesuffix(', K')}") for each in joined),
            *(each._replace(symbol=f"alone: {each.symbol}") for each in alone),
            Step("N as K", "the part that the other brace balances", balanced / s if paired else np.nan, "force"),
            Step("N alone", "the rest", rests[i], "force"),
            Step(
                "beside",
                "N alone over its resistance, for other braces that act the same way",
                beside if len(braces) > 1 else np.nan,
            ),
            Step("as a Y", "all its force alone, as the gap is over 1.5 (1 − β) b0", apart),
            Step("μ", "for several planes", face.planes if face.planes < 1 else np.nan),
            Step("utilisation", "each N over its least resistance, added up" + ", over μ" * (face.planes < 1), 0.0),
        )
        checks.append((i, Worked(RESISTANCE, used / face.planes, steps, rules.clause(chord, False), rules.edition)))
    return Fit(e, g, on_top, checks)


def _sizes(tube: Tube, index: str, name: str) -> tuple[Step, ...]:
    outline = [("d", "diameter", tube.b)] if tube.round else [("b", "width", tube.b), ("h", "depth", tube.h)]
    lengths = (
        Step(symbol + index, f"{name}'s {what}", x, "length") for symbol, what, x in (*outline, ("t", "wall", tube.t))
    )
    return *lengths, Step(f"fy{index}", "", tube.fy, "stress")


def _least(resistances: list[Step]) -> Values:
    return reduce(np.minimum, sorted((each.value for each in resistances), key=np.size))


def _ever(force: Values, face: Face) -> Values:
    """Whether this is positive in any case, beyond rounding."""
    scale = np.maximum(np.abs(face.before), np.abs(face.after)) + sum(np.abs(each.force) for each in face.braces)
    return (force > 1e-9 * scale).any(axis=1, keepdims=True)


def _spacing(chord: Tube, one: Brace, other: Brace) -> tuple[Values, Values]:
    """The gap where centre lines meet, and how fast an eccentricity widens it."""
    spread = np.maximum(other.cos / other.sin - one.cos / one.sin, 1e-3)
    return chord.h / 2 * spread - (one.tube.h / one.sin + other.tube.h / other.sin) / 2, spread


def _gap(face: Face) -> tuple[Values, Values]:
    chord, pairs = face.chord, list(pairwise(face.braces))
    spacings, e = [_spacing(chord, *pair) for pair in pairs], 0.0
    for (one, other), (natural, spread) in zip(pairs, spacings, strict=True):
        least = one.tube.t + other.tube.t  # room for the welds
        if len(pairs) == 1 and not chord.round:
            least = np.maximum(least, 0.5 * (1 - mean_width(chord, one.tube, other.tube)) * chord.b)
        e = np.maximum((least - natural) / spread, e)
    return e, reduce(np.minimum, (natural + e * spread for natural, spread in spacings)) if pairs else np.nan


def _overlap(rules: JointRules, face: Face) -> tuple[Values, Values, Values, Values]:
    """Also whether the first brace is on top, as the narrower, or weaker, or steeper; and the share that overlaps."""
    one, other = face.braces
    a, b = one.tube, other.tube
    weaker = np.where(a.t * a.fy == b.t * b.fy, a.h / one.sin <= b.h / other.sin, a.t * a.fy < b.t * b.fy)
    on_top = np.where(a.b == b.b, weaker, a.b < b.b)
    (natural, spread), footprint = _spacing(face.chord, one, other), np.where(on_top, a.h / one.sin, b.h / other.sin)
    share = np.clip(-natural / footprint, LEAST_OVERLAP, rules.MOST_OVERLAP)
    g = -share * footprint
    return np.where(share == -natural / footprint, 0.0, (g - natural) / spread), g, on_top, share


def _overlap_ranges(face: Face, on_top: Values) -> list[Range]:
    a, b = (each.tube for each in face.braces)
    ratios = a.t / b.t, a.t * a.fy / (b.t * b.fy)
    strength = np.where(on_top, np.maximum(*ratios), 1 / np.minimum(*ratios))
    widths = Range(
        "narrower / wider brace", np.minimum(a.b, b.b) / np.maximum(a.b, b.b), 0.75, applies=not face.chord.round
    )
    return [Range("upper / lower brace's wall, or t fy", strength, 0, 1), widths]


def in_range(rules: JointRules, chord: Tube, given: Range) -> Worked:
    used = np.maximum(given.least / given.value, given.value / given.most) * ON_THE_LIMIT
    steps = (
        Step(given.symbol, "", given.value, given.dimension),
        Step("least", "", np.where(given.least, given.least, np.nan), given.dimension),
        Step("most", "", given.most, given.dimension),
    )
    used = used if given.applies is True else used * given.applies
    return Worked(f"{RANGE}: {given.symbol}", used, steps, rules.clause(chord, True), rules.edition)


def _eccentricity(rules: JointRules, chord: Tube, e: Values) -> Worked:
    (least, most), ratio = ECCENTRICITY, e / chord.h
    steps = Step("e", "for the least gap or overlap", e, "length"), Step("e/h0", f"from {least} to {most}", ratio)
    used = np.maximum(ratio / least, ratio / most)
    return Worked(f"{RANGE}: eccentricity", used, steps, rules.clause(chord, True), rules.edition)


def _in_the_gap(rules: JointRules, face: Face, g: Values, V: Values, together: Values) -> Worked:
    """The chord's axial force with the shear between the braces."""
    chord, one, other = face.chord, face.braces[0], face.braces[-1]
    N = np.maximum(np.abs(face.before - one.force * one.cos), np.abs(face.after + other.force * other.cos))
    fy, V = chord.fy * rules.factor("chord shear", chord, one.tube), face.all_round * V
    if face.all_round > 1:
        Av = chord.area * (2 / pi if chord.round else chord.h / (chord.h + chord.b))
        used, formula = np.hypot(N / (fy * chord.area), V / (rules.SHEAR * fy * Av)), "√((N/Npl)² + (V/Vpl)²)"
    else:
        Av = np.minimum(rules.shear_area(chord, g, one.tube.round or other.tube.round), chord.area)
        shear = V / (rules.SHEAR * fy * Av)
        used = np.maximum(N / (fy * (chord.area - Av + Av * np.sqrt(np.maximum(1 - shear**2, 1e-4)))), shear)
        used = np.where(rules.face_alone(chord, one.tube, other.tube) & together & (len(face.braces) == 2), 0.0, used)
        formula = "N / (fy (A − Av + Av √(1 − (V/Vpl)²))), and V/Vpl"
    steps = Step("N", "in the gap", N, "force"), Step("V", "of all faces", V, "force"), Step("Av", "", Av, "area")
    return Worked(
        "chord in the gap",
        used,
        (*steps, Step("utilisation", formula, used)),
        rules.clause(chord, False),
        rules.edition,
    )
