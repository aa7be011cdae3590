"""Tolerances on a spring whose working lengths are fixed, against a calculation by hand.

As drawn: k = 81,000 × 2⁴/(8 × 20³ × 10) = 2.025 N/mm, so 20.25 N at L1 = 65 mm, 81 N at L2 = 35 mm, and 103.275 N at
the solid length of 24 mm.
"""

import numpy as np
import pytest

from trussopt import InputError, Spring

GIVEN = {"wire_diameter": "2 mm", "mean_diameter": "20 mm", "active_coils": 10, "free_length": "75 mm"}


def checked(tolerances, **more):
    return Spring(**{"max_load": "81 N", "min_load": "20.25 N", "safety_factor": 1} | more).check(
        **GIVEN, tolerances=tolerances
    )


def rows(part):
    return {row[0]: row for row in part.sheets()[2].rows}


def test_the_free_length_moves_the_loads_and_all_that_follows_from_them():
    part = checked({"free_length": "2%"}, fatigue="goodman")
    expected = {"min_load": (8.5, 11.5), "max_load": (38.5, 41.5), "load_at_solid": (49.5, 52.5)}
    for name, deflections in expected.items():
        assert part.to_dict()["ranges"][name] == pytest.approx(2.025 * np.array(deflections), rel=1e-5)
    per_newton, Sut = 42 / 37 * 8 * 20 / (np.pi * 8), 201 * 6.894757 / (2 / 25.4) ** 0.145
    ta, tm = per_newton * 2.025 * 15, per_newton * 2.025 * 26.5
    worst = {name: row[-1] for name, row in rows(part).items()}
    assert worst["stress at max load"] == pytest.approx(per_newton * 2.025 * 41.5 / (0.45 * Sut))
    assert worst["force at solid"] == pytest.approx(1.15 * 41.5 / 52.5)
    assert worst["fatigue safety factor"] == pytest.approx(
        1.5 * (ta * (1 - 379.2 / 0.67 / Sut) / 241.3 + tm / 0.67 / Sut)
    )
    E, G, share = 196.5, 81, 1.15 * 41.5 / 76.5
    critical = np.pi * 20 / 0.5 * np.sqrt(2 * (E - G) / (2 * G + E) / (1 - (1 - share * 2 * (E - G) / E) ** 2))
    assert worst["buckling"] == pytest.approx(76.5 / critical)


@pytest.mark.parametrize(
    ("tolerances", "stiffest"),
    [
        ({"wire_diameter": "0.02 mm"}, 1.01**4),
        ({"mean_diameter": "1%"}, 0.99**-3),
        ({"outside_diameter": "0.2 mm", "wire_diameter": "0.02 mm"}, 1.01**4 * (20 / 19.78) ** 3),
        ({"total_coils": 0.25}, 10 / 9.75),
        ({"shear_modulus": "3%"}, 1.03),
    ],
)
def test_the_rate_moves_the_loads(tolerances, stiffest):
    assert checked(tolerances).ranges["max_load"][1] == pytest.approx(81 * stiffest, rel=2e-5)


def test_the_loads_may_be_limited():
    assert checked({"free_length": "2%"}, load_tolerance=0.151).feasible
    part = checked({"free_length": "2%"}, load_tolerance=0.149)
    assert (part.feasible, part.checks[0].name) == (False, "least F1, at its worst in the tolerances")
    assert "load_tolerance was not checked" in checked(None, load_tolerance=0.1).warnings[0]


def test_a_spring_does_not_pass_by_doing_less():
    loose = checked({"free_length": "2%"}, min_load="2 N")
    assert (loose.feasible, loose.ranges["min_load"][0]) == (False, 0)
    assert "to keep a preload" in loose.verdict
    weak = checked({"shear_modulus": "25%"})  # the clash allowance is as drawn, but not the load
    assert rows(weak)["force at solid"][-1] == pytest.approx(81 / (0.75 * 103.275))
    assert rows(checked({"active_coils": "1%", "free_length": "70%"}, seating="guided"))["force at solid"][-1] > 1


def test_one_diameter_has_one_tolerance():
    with pytest.raises(InputError, match="mean_diameter or outside_diameter, not both"):
        checked({"mean_diameter": "1%", "outside_diameter": "1%"})
