"""Parts in the steps in which they are ordered, against enumerations written from the books' formulas."""

import itertools

import numpy as np
import pytest

from trussopt import Spring, Vessel, WeldedBeam
from trussopt.views.tables.orders import order

WIRES = [2, 2.2, 2.5, 2.8]
VALVE = {"max_load": "155 N", "min_load": "60 N", "travel": "12.5 mm", "seating": "guided", "material": "oil-tempered"}
VALVE |= {"wire_sizes": [f"{d} mm" for d in WIRES]}
TANK = {"pressure": "16 bar", "volume": "2000 L", "allowable_stress": "138 MPa", "joint_efficiency": 0.85}


def rate(d, D, n):
    return 77_200 * d**4 / (8 * D**3 * n)


def springs(outside_step, free_step):
    """Each whose outside diameter is the first step at or above the one that gives 7.6 N/mm, at every free length."""
    axes = WIRES, np.arange(3, 15.1, 0.25), np.arange(10, 36, outside_step)
    d, n, outside = (each.ravel() for each in np.meshgrid(*axes))
    D = outside - d
    kept = (rate(d, D, n) <= 7.6) & (rate(d, D - outside_step, n) > 7.6) & (4 * d <= D) & (12 * d >= D)
    return np.broadcast_arrays(d[kept, None], D[kept, None], n[kept, None], np.arange(30, 90, free_step))


def passes(d, D, n, free, F2):
    k, C = rate(d, D, n), D / d
    solid = k * (free - d * (n + 2))
    stress = (4 * C + 2) / (4 * C - 3) * 8 * solid * D / (np.pi * d**3)
    strong = stress <= 0.5 * 147 * 6.894757 / (d / 25.4) ** 0.187 / 1.2
    return strong & (solid >= np.maximum(1.15 * F2, 155)) & (abs(k / 7.6 - 1) <= 0.05) & (C >= 4) & (C <= 12)


def mass(d, D, n):
    return 7850e-9 * np.pi**2 * d**2 * D * (n + 2) / 4


@pytest.mark.parametrize(
    ("given", "outside_step", "free_step"), [({}, 0.1, 0.1), ({"diameter_step": "1 mm", "length_step": "2 mm"}, 1, 2)]
)
def test_a_spring_is_the_lightest_on_the_steps(given, outside_step, free_step):
    part, ideal = Spring(**VALVE, **given).size(), Spring(**VALVE, steps=False).size()
    d, D, n, free = springs(outside_step, free_step)
    assert part.feasible
    assert part.objective == pytest.approx(mass(d, D, n)[passes(d, D, n, free, 155)].min(), rel=1e-9)
    sizes = part.derived["outside_diameter"] / outside_step, part.design["free_length"] / free_step
    assert sizes == pytest.approx(np.round(sizes), abs=1e-9)
    assert part.derived["travel"] >= 12.5  # so the travel that was asked for loads it no more than was checked
    assert part.to_dict()["objective_without_steps"] == pytest.approx(ideal.objective, rel=1e-3)
    assert ideal.objective < part.objective


def test_a_spring_with_tolerances_is_the_lightest_on_the_steps():
    part = Spring(**VALVE, load_tolerance=0.15).size(tolerances={"free_length": "2%", "wire_diameter": "0.01 mm"})
    d, D, n, free = springs(0.1, 0.1)
    fits = passes(d, D, n, free, 155)
    for longer, thicker in itertools.product((0.98, 1.02), (-0.01, 0.01)):
        F1, F2 = (rate(d + thicker, D, n) * (longer * free - (free - F / rate(d, D, n))) for F in (60, 155))
        fits &= passes(d + thicker, D, n, longer * free, F2) & (abs(F1 / 60 - 1) <= 0.15) & (abs(F2 / 155 - 1) <= 0.15)
    assert part.feasible
    assert part.objective == pytest.approx(mass(d, D, n)[fits].min(), rel=1e-9)


@pytest.mark.parametrize("tolerance", [0, 0.005])
def test_a_vessel_is_the_lightest_on_the_steps(tolerance):
    plates = [6, 8, 10, 12]
    vessel = Vessel(**TANK, corrosion_allowance="2 mm", plates=[f"{t} mm" for t in plates], max_length="2.9 m")
    part = vessel.size(tolerances={"inside_diameter": "0.5%"} if tolerance else None)
    D, L, ts, th = np.meshgrid(np.arange(700, 1600, 10.0), np.arange(0, 2900, 10.0), plates, plates, sparse=True)
    low, high, P, SE = D * (1 - tolerance), D * (1 + tolerance), 1.6, 138 * 0.85
    fits = (ts - 2 >= P * (high / 2 + 2) / (SE - 0.6 * P)) & (th - 2 >= P * (high + 4) / (2 * SE - 0.2 * P))
    fits = fits & (np.pi * low**2 * (L / 4 + low / 12) >= 2e9) & (L + high / 2 + 2 * th <= 2900)
    masses = 7850e-9 * (np.pi * (D + ts) * ts * L + 2 * 1.08399 * (D + th) ** 2 * th)
    assert part.feasible
    assert part.objective == pytest.approx(masses[fits].min(), rel=1e-5)


def test_the_usual_steps_suit_the_size_and_the_units():
    def steps(part):
        return part.inputs["diameter_step"], part.inputs["length_step"]

    assert steps(Spring(max_load="2 N", travel="5 mm").size()) == (0.01, 0.05)
    assert steps(Spring(max_load="20 lbf", travel="2 in", units="inch").size()) == (0.001, 0.01)
    assert steps(Vessel(**TANK, units="inch").size()) == (0.5, 0.5)


BEAM = {"load": "1 kN", "length": "100 mm", "allowable_shear": "90 MPa", "allowable_bending": "160 MPa"}


@pytest.mark.parametrize(
    ("component", "words"),
    [
        (Vessel(**TANK, min_inside_diameter="1001 mm", max_outside_diameter="1023 mm"), "finer ones were taken: 5 mm"),
        (Spring(max_load="90 N", travel="30 mm", min_index=9.0137, max_index=9.0137), "so this one is not in steps"),
        (WeldedBeam(**BEAM, max_depth="24 mm", max_width="7 mm"), "finer ones were taken: 0.5 mm"),
    ],
)
def test_usual_steps_that_leave_no_part_give_way_and_say_so(component, words):
    part = component.size()
    assert part.feasible
    assert words in part.warnings[0]
    assert component.check(**part.design).feasible


def test_a_step_that_was_given_is_kept_and_blamed():
    part = Vessel(**TANK, min_inside_diameter="1001 mm", max_outside_diameter="1100 mm", diameter_step="100 mm").size()
    assert not part.feasible
    assert part.design["inside_diameter"] % 100 == 0
    assert "a part exists, but none was found in steps of 100 mm (diameter_step)" in part.warnings[0]


def test_one_step_may_be_switched_off():
    part, usual = (Spring(**VALVE, length_step="0.5 mm", **more).size() for more in ({"coil_step": 0}, {}))
    assert (part.feasible, part.design["free_length"] % 0.5) == (True, 0)
    assert part.objective < usual.objective


def test_steps_that_rule_out_a_springs_best_wire_get_finer():
    asked = {"max_load": "59.33 N", "travel": "50 mm", "max_outside_diameter": "40 mm"}
    part, pinned = Spring(**asked).size(), Spring(**asked, coil_step=0.25, length_step="0.5 mm").size()
    ideal = Spring(**asked, steps=False).size()
    assert part.objective < 1.05 * ideal.objective < pinned.objective
    assert (part.inputs["coil_step"], pinned.inputs["coil_step"]) == (0.1, 0.25)


def test_a_dished_head_passes_in_the_radii_that_are_shown():
    vessel = Vessel(**TANK, head="torispherical", units="inch")
    part = vessel.size()
    shown = {row[0].replace(" ", "_"): f"{row[1]} {row[2]}" for row in order(part.record).rows}
    assert vessel.check(**{key: shown[key] for key in (*part.design, "crown_radius", "knuckle_radius")}).feasible
