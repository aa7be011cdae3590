import numpy as np
import pytest

from trussopt import InputError, Spring

GIVEN = {"wire_diameter": "2 mm", "mean_diameter": "20 mm", "active_coils": 10, "free_length": "75 mm"}
EXAMPLE_10_2 = {"max_load": "20 lbf", "travel": "2 in", "max_solid_length": "1 in", "max_free_length": "4 in"}


def checks(part):
    return {check.name: check for check in part.checks}


def test_shigley_example_10_1():
    spring = Spring(max_load="5 lbf", ends="squared", units="inch")
    part = spring.check(wire_diameter="0.037 in", outside_diameter="7/16 in", total_coils=12.5, free_length="2.06 in")
    published = {"tensile_strength": 324e3, "stress_factor": 1.124, "load_at_yield": 6.46, "rate": 4.13}
    published |= {"solid_length": 0.5, "pitch": 0.186, "free_length_that_never_buckles": 2.030}
    assert {name: part.derived[name] for name in published} == pytest.approx(published, rel=5e-3)
    assert checks(part)["stress at solid"].utilization == pytest.approx(1.2, rel=5e-3)  # the book's spring just yields
    assert not part.feasible


@pytest.mark.parametrize(("criterion", "factor"), [("gerber", 1.21), ("goodman", 1.23), ("sines", 1.18)])
def test_shigley_example_10_4(criterion, factor):
    spring = Spring(max_load="35 lbf", min_load="5 lbf", fatigue=criterion, forcing_frequency="900 rpm", units="inch")
    part = spring.check(wire_diameter="0.092 in", outside_diameter="9/16 in", active_coils=21, free_length="4 3/8 in")
    published = {"tensile_strength": 284.1e3, "stress_factor": 1.287, "alternating_stress": 29.7e3}
    published |= {"mean_stress": 39.6e3, "rate": 48.1, "surge_frequency": 281}
    assert {name: part.derived[name] for name in published} == pytest.approx(published, rel=5e-3)
    assert checks(part)["fatigue safety factor"].utilization == pytest.approx(1.5 / factor, rel=5e-3)
    assert checks(part)["surge"].utilization == pytest.approx(20 * 15 / 281, rel=5e-3)


def test_shigley_example_10_2():
    spring = Spring(
        **EXAMPLE_10_2, wire_sizes=".063, .067, .071, .075, .080, .085, .090, .095 in", units="inch", steps=False
    )
    part = spring.size()
    expected = {"wire_diameter": 0.08, "mean_diameter": 0.8427, "active_coils": 10.05, "free_length": 3.264}
    assert part.feasible
    assert part.design == pytest.approx(expected, rel=1e-3)
    problem = spring.problem()
    X = np.array([(d, n) for d in problem.variables["wire_diameter"].allowed for n in np.linspace(3, 15, 601)])
    G = problem.evaluate(X)[1]
    # The book tries only springs whose stress at solid is on its limit.
    feasible = (G.max(axis=1) <= 0) & (G[:, problem.constraint_names.index("stress at solid")] > -0.002)
    assert np.unique(X[feasible, 0]) / 0.0254 == pytest.approx([0.080, 0.085])
    # What the screen shows, typed in again, passes too.
    assert spring.check(**{name: f"{value:.6g} {value.unit}" for name, value in part.design.items()}).feasible


def test_sizing_matches_an_enumeration_written_from_the_book():
    sizes, F, k = [1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5], 150, 5.0
    spring = Spring(
        max_load="150 N",
        rate="5 N/mm",
        material="oil-tempered",
        wire_sizes=[f"{d} mm" for d in sizes],
        max_outside_diameter="25 mm",
        seating="guided",
        coil_step=0.5,
        steps=False,
    )
    d, n = np.meshgrid(sizes, np.arange(3, 15.1, 0.5))
    D = (77_200 * d**4 / (8 * k * n)) ** (1 / 3)
    stress = (4 * D / d + 2) / (4 * D / d - 3) * 8 * 1.15 * F * D / (np.pi * d**3)
    fits = (stress <= 0.5 * 1855 / d**0.187 / 1.2) & (D + d <= 25) & (4 * d <= D) & (12 * d >= D)
    part = spring.size()
    assert part.objective == pytest.approx((7850e-9 * np.pi**2 * d**2 * D * (n + 2) / 4)[fits].min(), rel=1e-4)
    assert part.feasible


def test_set_removal_helps_only_in_static_service():
    def stress(**more):
        part = Spring(max_load="80 N", **more).check(**GIVEN)
        return checks(part)["stress at solid"].utilization, part.warnings

    assert stress(set_removed=True)[0] / stress()[0] == pytest.approx(0.45 / 0.60 * (21 / 20) / (42 / 37))
    used, warnings = stress(set_removed=True, fatigue="goodman")
    assert used == stress()[0]
    assert "no credit" in warnings[0]


def test_seating_sets_buckling_and_surge():
    plates, free, guided = (
        Spring(max_load="80 N", seating=each).check(**GIVEN) for each in ("plates", "clamped-free", "guided")
    )
    assert plates.feasible
    assert checks(free)["buckling"].utilization == pytest.approx(4 * checks(plates)["buckling"].utilization)
    assert free.derived["surge_frequency"] == pytest.approx(plates.derived["surge_frequency"] / 2)
    assert "buckling" not in checks(guided)
    assert any("buckling" in each for each in guided.not_checked)


def test_each_space_limit_and_the_rate_are_checked():
    limits = {"max_outside_diameter": "21 mm", "min_inside_diameter": "19 mm", "max_free_length": "70 mm"}
    limits |= {"max_installed_length": "60 mm", "max_solid_length": "20 mm"}
    part = Spring(max_load="80 N", min_load="20.25 N", rate="3 N/mm", **limits).check(**GIVEN)
    expected = {"outside diameter": 22 / 21, "inside diameter": 19 / 18, "free length": 75 / 70}
    expected |= {"installed length": 65 / 60, "solid length": 24 / 20, "least rate": 0.95 * 3 / 2.025}
    assert {check.name: check.utilization for check in part.checks if not check.passed} == pytest.approx(expected)


def test_a_spring_that_goes_solid_early_fails():
    part = Spring(max_load="80 N").check(**GIVEN | {"free_length": "50 mm"})
    assert part.verdict == "A LIMIT IS NOT MET; the highest utilisation is 1.747 (force at solid)."
    assert part.derived["length_at_max_load"] == 24


def test_a_custom_material_uses_only_its_own_figures():
    own = {"tensile_strength": "1200 MPa", "allowable_ratio": 0.4, "elastic_modulus": "214 GPa"}
    own |= {"shear_modulus": "79 GPa", "density": "8280 kg/m^3"}
    part = Spring(max_load="80 N", material="custom", **own).check(**GIVEN)
    assert (part.derived["shear_yield_strength"], part.derived["rate"]) == pytest.approx((480, 1.975))
    assert part.objective == pytest.approx(8280e-9 * np.pi**2 * 20 * 12)


def test_impossible_requirements_say_so():
    part = Spring(max_load="2 kN", travel="50 mm", max_outside_diameter="8 mm").size()
    assert not part.feasible
    assert part.verdict.startswith("NO PART WAS FOUND")
    assert any("only wire from 0.2 mm to 6.5 mm" in each for each in part.warnings)


@pytest.mark.parametrize(
    ("requirements", "dimensions", "message"),
    [
        ({"min_load": "80 N"}, {}, "min_load: must be less"),
        ({"travel": "1 in", "rate": "1 N/mm"}, {}, "travel or rate, not both"),
        ({"material": "phosphor bronze", "fatigue": "gerber"}, {}, "not for phosphor-bronze"),
        ({"material": "custom"}, {}, "tensile_strength: is missing"),
        ({"shear_modulus": "80 MPa"}, {}, "2 to 3.2 times"),
        ({"peened": True}, {}, "peened: has no effect"),
        ({"min_coils": 20}, {}, "min_coils: must not be above max_coils"),
        ({}, {"wire_diameter": "7 mm"}, "music wire: must be at most 6.5024 mm, not 7 mm"),
        ({"material": "hard-drawn", "fatigue": "sines"}, {"wire_diameter": "10 mm"}, "endurance data"),
        ({}, {"free_length": "24 mm"}, "exceed the solid length"),
        ({}, {"mean_diameter": "2 mm"}, "mean diameter over the wire"),
        ({}, {"outside_diameter": "22 mm"}, "mean_diameter or outside_diameter, not both"),
        ({}, {"active_coils": None}, "active_coils: is missing; give it, or total_coils"),
        ({}, {"active_coils": None, "total_coils": 2}, "number of active coils"),
    ],
)
def test_refusals(requirements, dimensions, message):
    with pytest.raises(InputError, match=message):
        Spring(max_load="80 N", **requirements).check(**GIVEN | dimensions)


def test_sizing_needs_a_rate_and_a_wire():
    with pytest.raises(InputError, match="travel: is missing"):
        Spring(max_load="80 N").size()
    with pytest.raises(InputError, match="wire_sizes: none is in the range"):
        Spring(max_load="80 N", travel="1 in", wire_sizes="8, 9 mm").size()
