"""Moving loads, against a vehicle that is stepped finely through ordinary cases."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models import SI, STEEL
from trussopt import InputError, analyze, generators, optimize

AXLES = [[0, 3e4], [1.3, 1.1e5], [5.1, 9e4]]
DECK = [f"B{i}" for i in range(7)]
STRESSES = {"area": 4e-3, "allowable_tension": 2e8, "allowable_compression": 1e8, "size": {"min": 1e-4, "max": 2e-2}}


def bridge(moving=None, **changes):
    """Continuous over a pier, with an overhang at its far end."""
    keys = {
        "units": SI,
        "materials": STEEL,
        "defaults": STRESSES,
        "supports": [["B0", "xy"], ["B3", "y"], ["B5", "y"]],
        "cases": {"dead": {"self_weight": True}, "truck": {"moving": {"path": DECK, "axles": AXLES} | (moving or {})}},
        "combinations": {"all": {"dead": 1.35, "truck": 1.5}},
    }
    return generators.pratt(18, 2.5, 6).model(**keys | changes)


def on_deck(places, forces):
    """The lever rule."""
    nodal = np.zeros(8)
    for x, force in zip(places, forces, strict=True):
        if -1e-9 <= x <= 18 + 1e-9:
            panel, share = divmod(np.clip(x, 0, 18) / 3, 1)
            nodal[int(panel) : int(panel) + 2] += force * np.array([1 - share, share])
    return [[node, 0, -force] for node, force in zip(DECK, nodal.tolist(), strict=False)]


def at(lead, way):
    behind, forces = np.array(AXLES).T
    return on_deck(lead - way * behind, forces)


def stepped(**changes):
    """At every 0.1 m, and a hair to either side of each place where an axle leaves the overhang."""
    leads = np.r_[np.arange(-52, 233) / 10, [18 + way * a + 1e-8 for a, _ in AXLES for way in (1, -1)]]
    cases = {f"{way} {lead}": {"loads": at(lead, way)} for way in (1, -1) for lead in leads.tolist()}
    combinations = {f"all {name}": {"dead": 1.35, name: 1.5} for name in cases}
    return bridge(cases=cases | {"dead": {"self_weight": True}}, combinations=combinations, **changes)


def extremes(analysis, kind):
    return np.array([[each["min"], each["max"]] for each in analysis.envelopes[kind].values()])


def test_envelopes_are_those_of_fine_steps():
    sway = {"displacement": [{"max": 2e-3, "resultant": True, "nodes": ["B6"], "relative_to": "T1"}]}
    ours, theirs = analyze(bridge(limits=sway)), analyze(stepped(limits=sway))
    for kind in "forces", "displacements", "reactions":
        expected = extremes(theirs, kind)
        assert_allclose(extremes(ours, kind), expected, rtol=0, atol=1e-7 * np.abs(expected).max())
    assert ours.deflection == pytest.approx(theirs.deflection)
    assert {(c.name, c.group): pytest.approx(c.utilization, abs=1e-7) for c in theirs.checks} == {
        (c.name, c.group): c.utilization for c in ours.checks
    }


def test_the_governing_position_gives_the_extreme():
    model = bridge(
        supports=[["B0", "xy"], ["B3", "y"], ["B6", "y"]], combinations={}, limits={"strength_cases": ["truck"]}
    )
    for member, found in analyze(model).envelopes["forces"].items():
        for side in (side for side in ("max", "min") if abs(found[side]) > 1e-6):
            loads = at(found[f"{side}_position"], 1 if found[f"{side}_travel"] == "forward" else -1)
            parked = analyze(model.replace(cases={"truck": {"loads": loads}}), 0)
            assert parked.cases["truck"].forces[member] == pytest.approx(found[side])


def test_a_lane_load_lies_only_where_it_is_adverse():
    strips = {str(i): {"loads": on_deck([(i + 0.5) * 0.02], [9e3 * 0.02])} for i in range(900)}
    N = np.array([case.forces.array for case in analyze(bridge(cases=strips, combinations={})).cases.values()])
    lane = bridge({"axles": [], "lane": "9 kN/m"}, combinations={"lane": {"truck": 1}})
    assert_allclose(extremes(analyze(lane), "forces"), np.c_[N.clip(max=0).sum(0), N.clip(min=0).sum(0)], atol=2)


def test_the_chord_of_a_simple_span():
    """At midspan the moment is PL/4 + wL²/8."""
    model = bridge({"axles": [[0, 1e5]], "lane": 9e3}, supports=[["B0", "xy"], ["B6", "y"]], combinations={})
    assert extremes(analyze(model), "forces").min() == pytest.approx(-(1e5 * 18 / 4 + 9e3 * 18**2 / 8) / 2.5)


def test_two_vehicles_and_a_negative_factor_add_their_extremes():
    truck, cart = {"path": DECK, "axles": AXLES}, {"path": DECK[2:], "axles": [[0, 5e4]], "lane": 2e3}
    cases = {"truck": {"moving": truck}, "cart": {"moving": cart}}

    def of(**factors):
        return extremes(analyze(bridge(cases=cases, combinations={"all": factors})), "forces")

    assert_allclose(of(truck=1.5, cart=-2), 1.5 * of(truck=1) - 2 * of(cart=1)[:, ::-1], atol=1e-6)


def test_sizing_gives_the_mass_that_fine_steps_give():
    limits = {"displacement": [{"max": 0.01, "directions": "y"}]}
    ours, theirs = (optimize(each(limits=limits), max_evaluations=20) for each in (bridge, stepped))
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-4)


def test_in_second_order_the_vehicle_is_stepped_and_a_note_says_so():
    analysis = analyze(bridge(second_order=True))
    assert any("stepped through" in note for note in analysis.notes)
    linear = extremes(analyze(bridge()), "forces")
    assert 1e-5 < np.abs(extremes(analysis, "forces") - linear).max() / np.abs(linear).max() < 1e-2


def test_with_slack_members_the_steps_find_the_extremes():
    members = bridge().to_dict()["members"]
    crossed = [[*row[:3], "rod"] if set(row[1:3]) == {"T1", "B2"} else row for row in members] + [
        ["x", "B1", "T2", "rod"]
    ]
    changes = {"members": crossed, "groups": {"rod": {"tension_only": True}}}
    ours, expected = (extremes(analyze(each(**changes), 0), "forces") for each in (bridge, stepped))
    assert ours[-1, 0] == 0
    assert_allclose(ours, expected, rtol=0, atol=1e-3 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("moving", "changes", "words"),
    [
        ({"path": ["B0", "B9"]}, {}, "cases.truck.moving.*B9"),
        ({"path": ["B0", "B2", "B1"]}, {}, "turns back at B2"),
        ({"axles": [[0, -1]]}, {}, "must be positive"),
        ({"axles": []}, {}, "give `axles`"),
        ({"lane": 1}, {"second_order": True}, "stepped.*`lane`"),
        ({}, {"mass_cases": {"truck": 1}}, "cannot count as mass"),
        ({}, {"shape": {"a": {"min": 2, "max": 4, "sets": [["B1", "x", 1]]}}}, "moves a node of the path"),
        ({}, {"objective": {"deflection": {"over_cases": "mean"}}}, "does not work with a moving load"),
    ],
)
def test_refusals(moving, changes, words):
    with pytest.raises(InputError, match=words):
        bridge(moving, **changes)
