"""Published joints, and other programs' test values; see docs/explanation/verification.md. EN is in N and mm."""

from math import cos, pi, radians, sin, sqrt

import numpy as np
import pytest

from fea.joints.aisc360 import AiscJoints
from fea.joints.en1993 import EnJoints
from fea.joints.faces import RESISTANCE, Brace, Face, fit
from fea.joints.rules import Tube

EN, LRFD = EnJoints(1.0, 1.0), AiscJoints(True)


def cell(value):
    return np.full((1, 1), float(value))


def chs(d, t, fy=355, E=210e3):
    area, W = pi * t * (d - t), pi * (d**4 - (d - 2 * t) ** 4) / (32 * d)
    return Tube(True, *map(cell, (d, d, t, area, W, fy, E, 1)))


def rhs(h, b, t, area=None, fy=355, E=210e3):
    return Tube(False, *map(cell, (h, b, t, area or 2 * t * (h + b - 2 * t), 1e9, fy, E, 1)))


def values(steps):
    return {step.symbol: float(np.ravel(step.value)[0]) for step in steps}


def fitted(rules, chord, braces, before=0.0, after=0.0, moment=0.0, crossed=False, overlap=False, opposed=False):
    """`braces` are a tube, its angle from the axis in degrees, and its force."""
    braces = [Brace(tube, cell(cos(radians(angle))), cell(force)) for tube, angle, force in braces]
    found = fit(rules, Face(chord, cell(before), cell(after), moment, braces, crossed, opposed, 1.0), overlap)
    return found, [check for _, check in found.checks if check.name == RESISTANCE]


def test_the_ssab_gap_joint():
    chord, brace, s = rhs(200, 200, 8, 5924, 420), rhs(150, 150, 6, fy=420), sqrt(0.5)
    n = EN.stress_ratio(chord, 1364e3 / 5924)
    assert (n.item(), EN.shear_area(chord, 28, False).item()) == pytest.approx((0.5482, 3584), rel=3e-4)
    assert values(EN.gapped(chord, brace, brace, s, 28, n, True))["chord face, K"] == pytest.approx(807.4e3, rel=3e-4)
    deeper = values(EN.gapped(chord._replace(h=cell(200.001)), brace, brace, s, 28, n, True))  # so outside Table 7.9
    assert [deeper[mode] for mode in ("punching", "brace", "chord shear")] == pytest.approx(
        [1566e3, 1147.6e3, 1106.2e3], rel=3e-4
    )


def test_the_eccentricity_that_a_gap_needs():
    """The same handbook has e = 20.1 mm for a gap of 28 mm. The least gap, 25 mm, needs half of 3 mm less."""
    found, _ = fitted(EN, rhs(200, 200, 8), [(rhs(150, 150, 6), 135, -1), (rhs(150, 150, 6), 45, 1)])
    assert (found.gap.item(), found.eccentricity.item()) == pytest.approx((25, 20.07 - 1.5), rel=1e-3)


def test_round_k_and_x_joints():
    chord, braces = chs(244.5, 7.1), [(chs(139.7, 5), 180 - 38.7, -1e5), (chs(88.9, 5), 38.7, 1e5)]
    found, (first, _) = fitted(EN, chord, braces, -338e3, -500e3)
    steps = values(first.steps)
    assert found.eccentricity.item() == 0
    assert (steps["g"], steps["kp"], steps["as K: chord face"]) == pytest.approx((122.377, 0.93636, 361379), rel=3e-3)
    assert first.utilization.item() == pytest.approx(1e5 / 361379, rel=3e-3)
    _, (x,) = fitted(EN, chord, [(chs(139.7, 5), 30, -1e5)], -338e3, -500e3, crossed=True)
    assert x.utilization.item() == pytest.approx(1e5 / 324409, rel=3e-3)


def test_a_round_t_joint_with_a_moment_in_its_chord():
    _, (t,) = fitted(EN, chs(168.3, 8), [(chs(114.3, 5), 90, -1e5)], -300e3, -300e3, 10e6)
    steps = values(t.steps)
    assert (steps["alone: chord face, Y"], steps["alone: punching"]) == pytest.approx((284.33e3, 588.78e3), rel=3e-3)


def test_a_round_overlap():
    chord, brace, s = chs(168.3, 8), chs(88.9, 5), sqrt(0.5)
    n = EN.stress_ratio(chord, 350e3 / chord.area)
    (face,) = EN.overlapped(chord, brace, brace, s, -0.5 * 88.9 / s, n, True, True, 0.5)
    assert face.value.item() == pytest.approx(471.06e3, rel=3e-3)


def test_a_round_brace_on_a_rectangular_chord():
    _, (y,) = fitted(EN, rhs(300, 200, 10, 9257), [(chs(80, 5), 45, 1e5)], -877e3, -800e3)
    assert y.utilization.item() == pytest.approx(1e5 / 277.97e3, rel=3e-3)


def test_the_design_guides_gap_joint():
    chord, brace = rhs(12, 12, 0.581, 25.7, 46, 29e3), rhs(8, 8, 0.349, fy=46, E=29e3)
    _, (first, _) = fitted(LRFD, chord, [(brace, 135, -304), (brace, 45, 304)], 0, -430)
    assert 304 / first.utilization.item() == pytest.approx(415, rel=0.01)
    _, (asd, _) = fitted(AiscJoints(False), chord, [(brace, 135, -304), (brace, 45, 304)], 0, -430 * 0.6)
    assert 304 / asd.utilization.item() == pytest.approx(415 / 0.9 / 1.67, rel=0.01)


def test_the_design_guides_overlap():
    chord, top, under = rhs(8, 8, 0.465, fy=46), rhs(5, 3, 0.233, 3.37, 46), rhs(6, 4, 0.291, 5.26, 46)
    (upper,), (lower,) = (
        LRFD.overlapped(chord, *pair, 1, -1, 0, True, pair[0] is top, 0.533) for pair in ((top, under), (under, top))
    )
    assert (upper.value.item(), lower.value.item()) == pytest.approx((151, 236), rel=0.01)


def test_a_full_width_brace_bears_on_the_side_walls():
    """In tension, fy t0 (2 h + 10 t0) under EN 1993, and 2 Fy t (5 k + h) with k = 1.5 t under AISC 360."""
    chord, brace = rhs(100, 100, 5), rhs(80, 100, 5)
    assert values(EN.single(chord, brace, 1.0, 0.0, False, False))["side wall"] == pytest.approx(355 * 5 * 210)
    assert values(LRFD.single(chord, brace, 1.0, 0.0, False, False))["side wall yield"] == pytest.approx(355 * 5 * 235)


@pytest.mark.parametrize("rules", [EN, LRFD])
@pytest.mark.parametrize("tube", [chs, lambda d, t: rhs(d, d, t)])
def test_the_forces_decide_the_type(rules, tube):
    def used(first, second):
        return fitted(rules, tube(150, 6), [(tube(80, 4), 135, first), (tube(80, 4), 45, second)])[1][
            0
        ].utilization.item()

    as_k, as_y = used(-1e5, 1e5), fitted(rules, tube(150, 6), [(tube(80, 4), 135, -1e5)])[1][0].utilization.item()
    assert as_k < as_y == pytest.approx(used(-1e5, 0))
    assert used(-1e5, 4e4) == pytest.approx(0.4 * as_k + 0.6 * as_y)
    assert used(-1e5, -1e5) == pytest.approx(2 * as_y)


def in_the_gap(found):
    return next(check for _, check in found.checks if check.name == "chord in the gap").utilization.item()


@pytest.mark.parametrize(("rules", "Av", "strength"), [(LRFD, 2 * 85 * 5, 0.9 * 0.6), (EN, 1042, 1 / sqrt(3))])
def test_braces_as_wide_as_the_chord_still_shear_it(rules, Av, strength):
    tube = rhs(100, 100, 5)
    found, _ = fitted(rules, tube, [(tube, 145, -4.6e5), (tube, 35, 4.6e5)], 3.77e5, -3.77e5)
    assert in_the_gap(found) == pytest.approx(
        4.6e5 * sin(radians(35)) / (strength * 355 * Av), rel=0.2 if rules is EN else 1e-9
    )
    assert in_the_gap(found) > 1


def test_opposite_faces_add_their_shear():
    chord, brace, N = chs(168.3, 8), chs(114.3, 6.3), 4.8e5
    found, _ = fitted(
        EN, chord, [(brace, 135, -N), (brace, 45, N)], N / sqrt(2), -N / sqrt(2), crossed=True, opposed=True
    )
    assert in_the_gap(found) == pytest.approx(sqrt(2) * N / (2 / pi * chord.area.item() * 355 / sqrt(3)))


def test_an_idle_third_brace_changes_little():
    diagonals = [(rhs(90, 90, 4), 145, -1e5), (rhs(90, 90, 4), 35, 1e5)]
    _, three = fitted(EN, rhs(150, 150, 6), [diagonals[0], (rhs(40, 40, 3), 90, 1), diagonals[1]])
    _, (alone,) = fitted(EN, rhs(150, 150, 6), diagonals[1:])
    assert [each.utilization.item() for each in three] == pytest.approx([alone.utilization.item()] * 3, rel=1e-3)


def test_an_overlap_is_brought_to_a_quarter():
    found, _ = fitted(EN, rhs(100, 100, 6), [(rhs(70, 70, 4), 135, -1), (rhs(70, 70, 4), 45, 1)], overlap=True)
    footprint = 70 / sin(pi / 4)
    assert found.gap.item() == pytest.approx(-footprint / 4)
    assert found.eccentricity.item() == pytest.approx(0.75 * footprint / 2 - 50)


@pytest.mark.parametrize(
    ("rules", "chord", "brace", "broken"),
    [
        (LRFD, rhs(12, 12, 0.174, fy=50, E=29e3), rhs(5, 5, 0.174, fy=50, E=29e3), ("chord b/t", 12 / 0.174 / 35)),
        (EN, chs(42.4, 4), chs(114.3, 5), ("brace width / chord width", 114.3 / 42.4)),
        (EN, rhs(100, 100, 5), rhs(30, 30, 3), ("brace width / chord width, at a gap", 0.35 / 0.3)),
        (EN, chs(114.3, 5), chs(48.3, 2), ("brace wall", 1.25)),
    ],
)
def test_ranges(rules, chord, brace, broken):
    found, _ = fitted(rules, chord, [(brace, 130, -1), (brace, 50, 1)])
    used = {check.name.removeprefix("joint range: "): check.utilization.item() for _, check in found.checks}
    assert used[broken[0]] == pytest.approx(broken[1])
