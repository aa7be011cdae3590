"""Axial force with bending: to a code, or against allowable stresses."""

from math import pi

import numpy as np

from fea.checks import Bars, Rule, Step, area_step, length_steps
from fea.codes import aisc360_bending, en1993_bending
from fea.codes.aisc360 import Aisc360
from fea.codes.beam_columns import Actions
from fea.codes.en1993 import En1993
from fea.diagrams import Diagram
from fea.moduli import SHAPES, by_shape, elastic_moduli, is_circular
from fea.sections import Family, Section, Values
from fea.worked import Worked

__all__ = ["OUT_OF_RANGE", "Diagram", "bends", "interaction"]

OUT_OF_RANGE = 1e3  # the utilisation of a section that the rule does not cover


def bends(rule: Rule | None, section: Section) -> Values:
    """Which sections are of a shape that `interaction` covers. Allowable stresses do not keep an I from tipping."""
    if isinstance(rule, En1993 | Aisc360):
        return np.isin(section.family, SHAPES)
    return np.isin(section.family, SHAPES) & (section.family != Family.I) & (rule is None)


def interaction(rule: Rule | None, bars: Bars, N: Values, major: Diagram, minor: Diagram) -> list[Worked]:
    """N is positive in tension. Without a rule, the bars' allowable stresses apply.

    The sections need their outlines. A rule always gives the same checks, each in the shape that it depends on.
    """
    actions = Actions.of(N, major, minor)
    with np.errstate(invalid="ignore", divide="ignore"):  # each shape's formulas are tried on every section
        if isinstance(rule, En1993):
            found = en1993_bending.checks(rule, bars, actions, major, minor)
        elif isinstance(rule, Aisc360):
            found = aisc360_bending.checks(rule, bars, actions)
        elif rule is None:
            found = _allowable(bars, actions, N, major)
        else:
            raise TypeError(f"{type(rule).__name__} has no rules for bending")
    return [each._replace(utilization=_finite(each.utilization)) for each in found]


def _finite(utilization: Values) -> Values:
    known = np.isfinite(utilization)
    return utilization if known.all() else np.where(known, utilization, OUT_OF_RANGE)


def _allowable(bars: Bars, actions: Actions, N: Values, major: Diagram) -> list[Worked]:
    s, circular = bars.section, is_circular(bars.section)
    moduli, slenderness = elastic_moduli(s), (bars.slenderness_major, bars.slenderness_minor)
    steps, stresses = [*actions.steps("Nt", "Nc", "My", "Mz"), area_step(bars), *length_steps(bars, "yz")], []
    for i, axis in enumerate("yz"[: 1 + actions.biaxial]):
        euler = pi**2 * bars.modulus * s.area / slenderness[i] ** 2
        growth = 1 / np.maximum(1 - actions.compression / euler, 1 / OUT_OF_RANGE)
        stresses.append(actions.moments[i] * (growth / moduli[i]))
        steps += [
            Step(f"Ne,{axis}", "π² E A / (KL/r)²", euler, "force"),
            Step(f"σ{axis}", f"M{axis} / (W{axis} (1 − Nc / Ne,{axis})), W elastic", stresses[i], "stress"),
        ]
    bending = np.where(circular, np.hypot(*stresses), sum(stresses)) if actions.biaxial else stresses[0]
    pulled = bending + (N + major.pull) / s.area
    pushed = bending + (major.push - N) / s.area
    fibres = np.maximum(np.maximum(pulled / bars.allowable_tension, pushed / bars.allowable_compression), 0.0)
    steps += [
        Step("σb", "σy + σz; their resultant in a round section", bending, "stress"),
        Step("σt", "σb + N / A, at the fibre in tension", pulled, "stress"),
        Step("σc", "σb − N / A, at the fibre in compression", pushed, "stress"),
        Step("utilisation", "the larger of σt and σc, each over its allowable", fibres),
    ]
    webs = 2 * s.web * (s.depth - s.web), 2 * s.web * (s.width - s.web)
    of_i = s.web * (s.depth - s.flange), 2 * s.flange * s.width
    areas = [by_shape(s, 2 / 3 * s.area, s.area / 2, 2 / 3 * webs[i], 2 / 3 * of_i[i]) for i in range(2)]
    tau = np.hypot(actions.shears[0] / areas[0], actions.shears[1] / areas[1])
    shear = tau * (np.sqrt(3) / np.minimum(bars.allowable_tension, bars.allowable_compression))
    in_shear = (
        Step("τ", "1.5 V over the webs or a solid bar; 2 V / A in a round tube", tau, "stress"),
        Step("utilisation", "√3 τ over the smaller allowable", shear),
    )
    return [Worked("axial force and bending", fibres, tuple(steps)), Worked("shear", shear, in_shear)]
