import numpy as np
import pytest

from trussopt import InputError, Vessel

TANK = {"pressure": "16 bar", "volume": "2000 L", "allowable_stress": "138 MPa", "joint_efficiency": 0.85}
GIVEN = {"inside_diameter": "1 m", "shell_length": "3 m", "shell_thickness": "10 mm", "head_thickness": "12 mm"}
PRICES = {"shell_price": "2 /kg", "head_price": "5 /kg", "weld_price": "40 /kg"}


def derived(P, S, requirements, **inches):
    vessel = Vessel(
        pressure=f"{P} psi", allowable_stress=f"{S} psi", units="inch", **{"joint_efficiency": 1} | requirements
    )
    return vessel.check(**{name: f"{value} in" for name, value in inches.items()}).derived


@pytest.mark.parametrize(
    ("head", "more", "needed"),
    [
        ("hemispherical", {}, 0.2474),
        ("ellipsoidal", {}, 0.4947),
        ("torispherical", {"crown_radius": 48, "knuckle_radius": 2.9273}, 0.8901),
    ],
)
def test_pveng_comparison_of_heads(head, more, needed):
    sizes = {"inside_diameter": 47, "shell_length": 96, "shell_thickness": 0.5, "head_thickness": 0.893}
    found = derived(420, 20_000, {"head": head}, **sizes, **more)
    assert found["head_thickness_needed"] == pytest.approx(needed, rel=1e-3)
    assert found["shell_hoop_thickness_needed"] == pytest.approx(0.4998, rel=1e-4)
    assert found["rated_pressure"] == pytest.approx(420.17, abs=0.005)


@pytest.mark.parametrize("head", ["ellipsoidal", "hemispherical", "torispherical"])
@pytest.mark.parametrize("pressure", ["0.1 bar", "1.5 bar", "16 bar"])
@pytest.mark.parametrize("diameter", ["300 mm", "952.4 mm"])
def test_plates_as_thick_as_needed_pass_and_thinner_ones_do_not(head, pressure, diameter):
    vessel = Vessel(
        pressure=pressure, allowable_stress="138 MPa", corrosion_allowance="2 mm", forming_loss=0.15, head=head
    )
    sizes = {"inside_diameter": diameter, "shell_length": "2490 mm"}
    found = vessel.check(**sizes, shell_thickness="10 mm", head_thickness="10 mm").derived
    plates = {key: f"{found[f'{key}_needed']:.6g} mm" for key in ("shell_thickness", "head_thickness")}
    assert vessel.check(**sizes, **plates).feasible
    for key in plates:
        try:
            passes = vessel.check(**sizes, **plates | {key: f"{0.9999 * found[f'{key}_needed']} mm"}).feasible
        except InputError:  # beyond the formulas' range
            passes = False
        assert not passes
    if (head, pressure, diameter) == ("ellipsoidal", "16 bar", "952.4 mm"):
        assert found["head_thickness_needed"] == pytest.approx(11.69, abs=0.005)


def test_pveng_3247_corroded_shell():
    seams = {"joint_efficiency": 0.7, "girth_efficiency": 0.85, "head_efficiency": 1, "corrosion_allowance": "0.01 in"}
    found = derived(
        201.4, 20_000, seams, inside_diameter=17.5, shell_length=30, shell_thickness=0.25, head_thickness=0.25
    )
    assert found["shell_hoop_thickness_needed"] == pytest.approx(0.137, abs=5e-4)
    assert found["shell_axial_thickness_needed"] == pytest.approx(0.052 + 0.01, abs=5e-4)
    assert found["rated_pressure"] == pytest.approx(377.4, abs=0.05)


def test_pveng_4225_sphere():
    sphere = {"head": "hemispherical", "corrosion_allowance": "0.03 in"}
    found = derived(157.165, 21_400, sphere, inside_diameter=720, shell_length=0, head_thickness=1.48)
    assert (found["head_thickness_needed"], found["rated_pressure"]) == pytest.approx((1.353, 172.2), rel=3e-4)


def test_codeware_ellipsoidal_head():
    found = derived(250, 19_400, {}, inside_diameter=168, shell_length=0, head_thickness=1.3)
    assert (found["head_thickness_needed"], found["rated_pressure"]) == pytest.approx((1.0839, 299.77), rel=5e-5)


@pytest.mark.parametrize("objective", ["mass", "cost"])
def test_sizing_matches_an_enumeration_written_from_the_code(objective):
    plates = [6, 8, 10, 12, 14]
    vessel = Vessel(
        **TANK,
        **PRICES,
        objective=objective,
        corrosion_allowance="2 mm",
        plates=[f"{t} mm" for t in plates],
        steps=False,
    )
    D, ts, th = np.meshgrid(np.linspace(500, 1900, 14_001), plates, plates)
    L, P, SE = (2e9 - np.pi * D**3 / 12) / (np.pi * D**2 / 4), 1.6, 138 * 0.85
    fits = (ts - 2 >= P * (D / 2 + 2) / (SE - 0.6 * P)) & (th - 2 >= P * (D + 4) / (2 * SE - 0.2 * P)) & (L <= 5 * D)
    shell, heads, girth = np.pi * (D + ts) * ts * L, 2 * 1.08399 * (D + th) ** 2 * th, np.maximum(ts, th)
    weld = (ts**2 * L + 2 * np.pi * (D + girth) * girth**2) / np.sqrt(3)
    totals = 7850e-9 * (shell + heads if objective == "mass" else 2 * shell + 5 * heads + 40 * weld)
    part = vessel.size()
    assert part.feasible
    assert part.objective == pytest.approx(totals[fits].min(), rel=1e-4)
    assert vessel.check(**part.design).objective == part.objective


def test_a_sphere_has_no_shell_unless_one_is_asked_for():
    tank = TANK | {"head": "hemispherical", "plates": "4, 6, 8 mm"}  # too thin for a shell as wide as the sphere
    sphere = Vessel(**tank, steps=False).size()
    assert sphere.feasible
    assert sphere.design == pytest.approx(
        {"inside_diameter": 1563.19, "shell_length": 0, "head_thickness": 6}, rel=1e-5
    )
    capsule = Vessel(**tank, min_shell_length="0.5 m", diameter_step="50 mm").size()
    assert capsule.feasible
    assert capsule.design["shell_length"] >= 500
    assert capsule.design["inside_diameter"] % 50 == 0


def test_space_limits_bind():
    part = Vessel(**TANK, head="torispherical", max_outside_diameter="0.8 m", max_length="5 m").size()
    assert part.feasible
    assert part.derived["outside_diameter"] <= 800
    assert part.derived["overall_length"] <= 5000
    assert part.derived["crown_radius"] == pytest.approx(
        part.design["inside_diameter"] + 2 * part.design["head_thickness"]
    )


def head_rating(**requirements):
    part = Vessel(**TANK | requirements).check(**GIVEN)
    return next(check.limit for check in part.checks if check.name == "head pressure")


def test_what_weakens_a_head():
    assert head_rating(forming_loss=0.25) == pytest.approx(2 * 138 * 0.85 * 9 / (1000 + 0.2 * 9))
    weak_seam = head_rating(head="hemispherical", head_efficiency=1, girth_efficiency=0.7)
    assert weak_seam == pytest.approx(2 * 138 * 0.7 * 12 / (500 + 0.2 * 12))
    capped = head_rating(head="torispherical", allowable_stress="25 ksi")
    assert capped == pytest.approx(head_rating(head="torispherical", allowable_stress="20 ksi"))
    assert capped == pytest.approx(137.9 * 0.85 * 12 / (0.885 * 1024 + 0.1 * 12), rel=1e-3)


@pytest.mark.parametrize(
    ("requirements", "dimensions", "message"),
    [
        ({"pressure": "46 MPa"}, {}, "hoop stress holds only up to 0.385"),
        ({"head_allowable_stress": "2 MPa"}, {}, "heads holds only up to 0.665"),
        ({"pressure": "-1 bar"}, {}, "pressure: must be positive"),
        ({"joint_efficiency": 85}, {}, "joint_efficiency: must be from 0.45 to 1"),
        ({"objective": "cost"}, {}, "shell_price: is missing"),
        ({"shell_price": "2 kg"}, {}, "shell_price: 'kg' is not a price per mass"),
        ({"knuckle_ratio": 0.1}, {}, "knuckle_ratio: has no effect"),
        ({"corrosion_allowance": "10 mm"}, {}, "shell_thickness, to outlast the corrosion"),
        ({}, {"shell_thickness": "260 mm"}, "shell wall, formula's range: must be at most 250 mm"),
        ({}, {"head_thickness": "1.7 mm"}, "against buckling: must be at least 1.8 mm"),
        ({"head": "hemispherical"}, {"head_thickness": "180 mm"}, "must be at most 178 mm"),
        ({}, {"shell_thickness": None}, "shell_thickness: is missing"),
        ({"min_shell_length": "1 m"}, {"shell_length": 0}, "min_shell_length asks for a shell"),
        ({}, {"crown_radius": "1 m"}, "only a torispherical head"),
        ({"head": "torispherical"}, {"crown_radius": "1.1 m"}, "crown_radius, by the outside diameter"),
        ({"head": "torispherical"}, {"knuckle_radius": "50 mm"}, "knuckle_radius: must be at least 61.4"),
    ],
)
def test_refusals(requirements, dimensions, message):
    with pytest.raises(InputError, match=message):
        Vessel(**TANK | requirements).check(**GIVEN | dimensions)


def test_sizing_needs_a_volume_and_a_plate():
    with pytest.raises(InputError, match="volume: is missing"):
        Vessel(**TANK | {"volume": None}).size()
    with pytest.raises(InputError, match="plates: none is thicker"):
        Vessel(**TANK, plates="2, 3 mm", corrosion_allowance="3 mm").size()
