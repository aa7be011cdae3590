"""Slack members, second order, inertia and sway, as users meet them."""

import json
import pickle
from itertools import product
from math import pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fea import paths
from tests import opensees as reference
from tests.models import SI, STEEL, bar, reaching, triangle
from tests.trusses import star_dome
from trussopt import InputError, Model, UnstableError, analyze, assess, load, optimize, pareto, sizing_problem

STRESSES = {"allowable_tension": 3e8, "allowable_compression": 3e8}
EXAMPLES = "braced-bay", "shallow-dome", "road-bridge", "instrument"


def bay(**changes):
    keys = {
        "nodes": [["A", 0, 0], ["B", 4, 0], ["C", 0, 3], ["D", 4, 3]],
        "members": [[1, "A", "C"], [2, "B", "D"], [3, "C", "D"], [4, "A", "D", "rod"], [5, "B", "C", "rod"]],
        "supports": [["A", "xy"], ["B", "xy"]],
        "defaults": {"section": "SHS 100x100x5", "catalog": "shs-hot"},
        "groups": {"rod": {"area": 3e-4, "size": {"min": 1e-5, "max": 1e-3}, "tension_only": True}},
        "cases": {
            "dead": {"loads": [["C", 0, -5e4], ["D", 0, -5e4]], "self_weight": True},
            "wind": {"loads": [["C", 4e4, 0]]},
        },
        "combinations": {"east": {"dead": 1, "wind": 1}, "west": {"dead": 1, "wind": -1}},
        "limits": {"code": "en-1993"},
    }
    return triangle(**keys | changes)


def test_each_combination_is_solved_whole():
    cases = analyze(bay()).cases
    assert_allclose(cases["east"].forces.array[2:], [-4e4, 5e4, 0], atol=1e-6)
    assert_allclose(cases["west"].forces.array[2:], [0, 0, 5e4], atol=1e-6)


@pytest.mark.parametrize("size", [{"min": 1e-5, "max": 1e-3}, {"values": [1e-4, 1.4e-4, 1.5e-4, 2e-4]}])
@pytest.mark.parametrize("method", ["auto", "lsqea"])
def test_a_rod_is_sized_for_the_whole_shear_and_not_for_buckling(size, method):
    result = optimize(bay(groups={"rod": {"size": size, "tension_only": True}}), method, max_evaluations=150)
    assert result.design["rod"] == pytest.approx(1.5e-4 if "values" in size else 5e4 / 355e6, rel=0.03)


def test_tolerances_act_on_slack_members():
    result = optimize(bay(), tolerances={"loads": "10%", "samples": 20})
    assert result.design["rod"] == pytest.approx(1.1 * 5e4 / 355e6, rel=1e-4)


def test_a_mechanism_of_slack_members_names_its_case_and_nodes():
    with pytest.raises(UnstableError, match=r"in case west, .* go slack: .*C.*D"):
        analyze(bay(members=bay().to_dict()["members"][:4]))


def test_which_ties_count_in_the_modes():
    def first(tension_only, area, **cases):
        rods = {"rod": {"area": area, "tension_only": tension_only}}
        light = {"steel": {"E": 2e11, "density": 0}}
        keys = {"materials": light, "masses": [["C", 500], ["D", 500]], "limits": {}, "combinations": {}}
        return analyze(bay(groups=rods, cases=cases, **keys)).frequencies[0]

    assert first(True, 3e-4) == pytest.approx(first(False, 1.5e-4))
    assert first(True, 3e-4, tight={"pretensions": [[4, 1e4], [5, 1e4]]}) == pytest.approx(first(False, 3e-4))


def test_a_pretension_that_gravity_takes_away_does_not_stiffen_the_modes():
    def first(force):
        cases = {
            "dead": {"loads": [["C", 0, -5e5], ["D", 0, -5e5]]},
            "tight": {"pretensions": [[4, force], [5, force]]},
        }
        return analyze(bay(cases=cases, combinations={}, limits={}, mass_cases={"dead": 1})).frequencies[0]

    assert first(1e3) == pytest.approx(first(0))
    assert first(1e5) == pytest.approx(sqrt(2) * first(0), rel=0.05)


@pytest.mark.parametrize("nudge", [-1, 0, 1])
def test_a_bay_with_play_falls_toward_its_thinner_rod(nudge):
    """The sway stiffness is EA/L cos² of that rod alone, against the loads over the height."""
    members = [*bay().to_dict()["members"][:4], [5, "B", "C", "wire"]]
    groups = {name: {"area": area, "tension_only": True} for name, area in (("rod", 1e-3), ("wire", 1e-6))}
    cases = {"dead": {"loads": [["C", nudge, -5e4], ["D", 0, -5e4]]}}
    analysis = analyze(bay(members=members, groups=groups, cases=cases, combinations={}))
    assert not analysis.feasible
    assert analysis.buckling["dead"][0] == pytest.approx(200e9 * 1e-6 / 5 * 0.64 / (1e5 / 3), rel=2e-3)


def test_play_in_second_order():
    keys = {"cases": {"dead": {"loads": [["C", 0, -2e5], ["D", 0, -2e5]]}}, "combinations": {}}
    with pytest.raises(UnstableError, match=r"in case dead, slack ties leave play.*each way"):
        analyze(bay(**keys, second_order=True))
    result = optimize(bay(**keys))
    assert result.feasible
    assert analyze(result.model, buckling=True).buckling["dead"][0] == pytest.approx(10, rel=1e-3)


def test_the_stability_factor_does_not_tighten_the_rods():
    def stability(factor):
        cases = {"dead": {"loads": [["C", 1e3, -4e5], ["D", 0, -4e5]]}, "tight": {"pretensions": [[4, 1e4], [5, 1e4]]}}
        rods = {"rod": {"area": 5e-5, "tension_only": True}}
        model = bay(cases=cases, combinations={"all": {"dead": factor, "tight": 1}}, groups=rods, second_order=True)
        return factor * analyze(model).stability["all"]

    assert stability(1) == pytest.approx(stability(2), rel=1e-4)


def test_tolerances_where_second_order_is_left_to_the_buckling_factor():
    model = triangle(defaults={"size": {"min": 1e-4, "max": 1e-2}, "profile": {"tube": 20}}, limits={"code": "en-1993"})
    tolerances = {"area": "5%", "E": "5%", "strength": "5%", "loads": "5%", "samples": 20}
    assert optimize(model, tolerances=tolerances).feasible


def dome(load=4e4, **changes):
    truss = star_dome()
    names = ["crown", "ring", "leg", "leg"] * 6
    keys = {
        "units": SI,
        "materials": STEEL,
        "nodes": [[i, *x] for i, x in enumerate(truss.coordinates.tolist())],
        "members": [[i, *ends, names[i]] for i, ends in enumerate(truss.members.tolist())],
        "supports": [[i, "xyz"] for i in range(7, 13)],
        "defaults": {"section": "CHS 88.9x4", "size": {"catalog": "chs-hot"}},
        "cases": {
            "snow": {"loads": [[i, 0, 0, -load * (1 if i == 0 else 0.3)] for i in range(7)], "self_weight": True}
        },
        "limits": {"code": "en-1993", "unchecked": ["joints"]},
    }
    return Model(**keys | changes)


def in_opensees(model, step):
    brief, ops = model.record.brief, reference.opensees()
    return reference.last_stable(
        reference.nonlinear(ops, brief.truss, analyze(model).areas.array, brief.loads, 0), step, 3
    )


def test_a_dome_that_snaps_fails_though_its_buckling_factor_is_high():
    model = dome(9e4)
    analysis = analyze(model, buckling=True)
    assert analysis.buckling["snow"][0] > 3
    assert (analysis.feasible, analysis.second_order, analysis.checks[0].name) == (False, True, "stability")
    assert analysis.to_dict()["stability"] == {"snow": pytest.approx(in_opensees(model, 1e-3), rel=2e-3)}
    linear = analyze(dome(9e4, second_order=False))
    assert (linear.second_order, linear.stability) == (False, {})
    assert "snap through" in " ".join(linear.warnings)


@pytest.mark.parametrize(
    "defaults", [{"size": {"catalog": "chs-hot"}}, {"size": {"min": 2e-4, "max": 5e-3}, "profile": {"tube": 25}}]
)
@pytest.mark.parametrize("least", [None, 1.6])
def test_a_dome_that_is_sized_stands_in_opensees(defaults, least):
    limits = {"code": "en-1993"} | ({"stability": least} if least else {})
    result = optimize(dome(9e4, defaults=defaults, limits=limits), progress=lambda state: state.stage == "restarts")
    assert result.feasible
    assert result.lower_bound is None or not least
    assert (least or 1) - 2.1e-3 <= in_opensees(result.model, 2e-3) < (least or 1) * 1.1


@pytest.mark.parametrize("ring", [0.3, 1.8])
def test_stock_sizes_against_enumeration_where_nodes_vie_to_snap(ring):
    sizes = [4e-4, 6e-4, 9e-4, 13e-4, 19e-4]
    loads = [[i, 0, 0, -4e4 * (1 if i == 0 else ring + 0.2 * (i == 1))] for i in range(7)]
    model = dome(defaults={"size": {"values": sizes}}, cases={"p": {"loads": loads}}, limits={"stability": 2})
    f, G = sizing_problem(model).evaluate(list(product(sizes, repeat=3)))
    best = f[(G <= 0).all(axis=1)].min()
    assert optimize(model, progress=reaching(best * (1 + 1e-9))).objective == pytest.approx(best)


def test_an_imperfection_is_tried_both_ways():
    """An arch of two bars buckles by its apex, so the imperfection only changes its rise."""

    def factor(rise, **changes):
        keys = {"nodes": [[1, 0, 0], [2, 4, 0], [3, 2, rise]], "supports": [[1, "xy"], [2, "xy"]], "second_order": True}
        return analyze(triangle(**keys | changes)).stability["snow"]

    assert factor(0.2, imperfection="30 mm") == pytest.approx(factor(0.17), rel=1e-6)


def test_an_imperfection_reaches_an_arch_whose_mode_is_not_the_lowest():
    def factor(rise, **changes):
        keys = {
            "nodes": [[1, 0, 0], [2, 4, rise], [3, 8, 0], [4, 12, 0.6], [5, 16, 0]],
            "members": [[i, i, i + 1] for i in range(1, 5)],
            "supports": [[i, "xy"] for i in (1, 3, 5)],
            "cases": {"c": {"loads": [[2, 0, -1e3], [4, 0, -1.3e5]]}},
        }
        return analyze(triangle(**keys | changes, second_order=True)).stability["c"]

    assert factor(0.1, imperfection=0.02) == pytest.approx(factor(0.08), rel=1e-6)


def test_a_path_that_does_not_converge_is_a_failed_check(monkeypatch):
    monkeypatch.setattr(paths, "MOST_ITERATIONS", 1)
    monkeypatch.setattr(paths, "MOST_HALVINGS", 2)
    analysis = analyze(dome(second_order=True))
    assert (analysis.feasible, analysis.stability, analysis.checks[0].value) == (False, {"snow": None}, None)
    assert "converge" in " ".join(analysis.warnings)


def test_stability_within_tolerances_and_along_a_front():
    model = dome(
        limits={"stability": 1.5},
        defaults={"area": 1e-3, "size": {"min": 1e-4, "max": 1e-2}},
        cases={"p": {"loads": [[0, 0, 0, -4e4]]}},
    )
    factor = analyze(model).stability["p"]
    assert assess(model, {"E": "10%"}, samples=10).worst_value + 1 == pytest.approx(1.5 / (0.9 * factor), rel=1e-5)
    for design in pareto(model, points=2).designs:
        assert analyze(model.with_design(design)).stability.get("p", np.inf) > 1.5 * (1 - 1e-6)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"second_order": False, "limits": {"stability": 2}}, "second_order is false"),
        ({"second_order": False, "imperfection": 0.01}, "second_order is false"),
        ({"second_order": True, "cases": {}}, "no load cases"),
        ({"cases": {"a": {"acceleration": [0, "10 g"]}}}, "give 3 components"),
        ({"cases": {"a": {"acceleration": [0, 0, "10 kg"]}}}, "cases.a.acceleration"),
        ({"mass_cases": {"snw": 1}}, "mass_cases.*snow"),
        ({"cases": {"a": {"pretensions": [[99, 1]]}}}, "cases.a.pretensions"),
        ({"limits": {"displacement": [{"max": 1, "nodes": [0], "relative_to": 0}]}}, "against itself"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        dome(**changes)


def test_an_acceleration_loads_all_that_vibrates():
    cases = {"floor": {"loads": [[3, 0, -9806.65]]}, "quake": {"acceleration": ["2 g", 0]}}
    analysis = analyze(triangle(cases=cases, masses=[[3, 50]], mass_cases={"floor": 0.3}))
    total = analysis.mass + 50 + 300
    assert analysis.cases["quake"].reactions.array.sum(axis=0) == pytest.approx([-2 * 9.80665 * total, 0], abs=1e-8)


def test_loads_that_count_as_mass():
    keys = {
        "nodes": [[1, 0, 1], [2, 0, 0]],
        "supports": [[1, "xy"], [2, "x"]],
        "materials": {"s": {"E": 2e11, "density": 0}},
    }
    cases = {"dead": {"loads": [[2, 0, -9806.65]], "self_weight": True}, "snow": {"loads": [[2, 0, -9806.65]]}}
    analysis = analyze(bar(**keys, cases=cases, mass_cases={"dead": 1, "snow": 0.2}))
    assert analysis.frequencies[0] == pytest.approx(sqrt(2e8 / 1200) / 2 / pi)
    assert analysis.cases["dead"].forces[1] == pytest.approx(9806.65)


@pytest.mark.parametrize("resultant", [False, True])
@pytest.mark.parametrize("base", [None, 2])
def test_sway_and_drift(resultant, base):
    limit = {"max": 1e-3, "nodes": [3], "resultant": resultant, "relative_to": base}
    analysis = analyze(triangle(cases={"c": {"loads": [[3, 2e4, -3e4]]}}, limits={"displacement": [limit]}))
    u = analysis.cases["c"].displacements.array
    assert analysis.checks[0].value == pytest.approx(
        np.linalg.norm(u[2] - bool(base) * u[1], 2 if resultant else np.inf)
    )


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_the_new_keys_survive_a_file(name, suffix, tmp_path):
    model = load(name)
    model.save(tmp_path / f"m{suffix}")
    assert load(tmp_path / f"m{suffix}").record.file == model.record.file


@pytest.mark.parametrize("name", EXAMPLES)
def test_results_pickle_and_are_strict_json(name):
    analysis = analyze(name)
    assert analysis.feasible
    assert pickle.loads(pickle.dumps(analysis)).to_dict() == json.loads(json.dumps(analysis.to_dict(), allow_nan=False))
