"""Structures that must not pass, or not without a warning that names the cause."""

import json
import pickle
from math import pi, sqrt

import numpy as np
import pytest

from tests.models import SI, STEEL, bar, triangle
from trussopt import InputError, Model, analyze, generators, optimize, pareto, sizing_problem
from trussopt.model import examples

STRESSES = {"allowable_tension": 3e8, "allowable_compression": 3e8}
TUBES = {"area": 1e-3, "profile": {"tube": 20}, **STRESSES}
EULER = {"buckling_safety": 1.5}


def warning(subject, words):
    (found,) = [each for each in subject.warnings if words in each]
    return found


def propped(load, **changes):
    """A post 2 m high, held at its head by a tie 4 m long. It sways at a load of 2 m × EA/4 m of the tie: 10 MN."""
    keys = {
        "nodes": [["foot", 0, 0], ["head", 0, 2], ["wall", 4, 2]],
        "members": [["post", "foot", "head"], ["tie", "head", "wall"]],
        "supports": [["foot", "xy"], ["wall", "xy"]],
        "defaults": {"area": 1.0, **STRESSES},
        "groups": {"tie": {"area": 1e-4, "size": {"min": 1e-6, "max": 1e-2}}},
        "cases": {"light": {"loads": [["head", 0, -1]]}, "heavy": {"loads": [["head", 0, -load]]}},
        "limits": {"unchecked": ["member buckling"]},
    }
    return triangle(**keys | changes)


@pytest.mark.parametrize("limits", [{}, {"global_buckling": 0.1}])
def test_a_truss_that_buckles_fails_though_no_limit_asks(limits):
    analysis = analyze(propped(2e7, limits=limits))
    worst = analysis.checks[0]
    assert not analysis.feasible
    assert (worst.name, worst.case, worst.value) == ("global buckling", "heavy", pytest.approx(0.5))


def test_a_high_buckling_factor_is_checked_but_not_sought(cli):
    analysis = analyze(propped(1e5))
    assert analysis.feasible
    assert not analysis.buckling
    assert analysis.max_utilization == pytest.approx(1e5 / 3e8)
    assert analyze(propped(1e5), buckling=True).buckling["heavy"][0] == pytest.approx(100)
    assert "global buckling" in cli("analyze", "tower25")[1].partition("Checked")[2].splitlines()[0]


@pytest.mark.parametrize("method", ["auto", "lsqea", "pso"])
@pytest.mark.parametrize("size", [{"min": 1e-6, "max": 1e-2}, {"min": 1e-5, "max": 1e-3, "step": 3e-5}])
def test_the_search_sizes_for_buckling(method, size):
    result = optimize(propped(2e7, groups={"tie": {"size": size}}), method, max_evaluations=2000)
    assert result.feasible
    assert result.design["tie"] == pytest.approx(2.2e-4 if "step" in size else 2e-4, rel=0.02)


def test_fronts_and_tolerances_respect_buckling():
    sideways = {"heavy": {"loads": [["head", 10, -2e7]]}}
    assert min(design["tie"] for design in pareto(propped(0, cases=sideways), points=3).designs) >= 2e-4 * (1 - 1e-6)
    assert optimize(propped(2e7), tolerances={"area": "10%"}).design["tie"] == pytest.approx(2e-4 / 0.9, rel=1e-3)


@pytest.mark.parametrize("name", ["dome120", "bar18-shape"])
def test_the_kernel_clears_no_design_that_buckles(name):
    """However a design is cleared, it gets zero or its true factor."""
    problem = sizing_problem(name)
    X = problem.space.from_unit(np.random.default_rng(0).random((40, len(problem.space))) ** 3)
    limits = problem.model.to_dict()["limits"] | {"global_buckling": 1}
    place = problem.constraint_names.index("global buckling")
    true = sizing_problem(problem.model.replace(limits=limits)).evaluate(X)[1][:, place] + 1
    assert (true > 1).any()
    assert (true < 0.5).any()
    assert problem.evaluate(X)[1][:, place] + 1 == pytest.approx(np.where(true > 0.5, true, 0), rel=1e-7, abs=1e-12)


def test_a_low_buckling_factor_warns_of_snap_through():
    assert "only 2.5, in case heavy" in warning(analyze(propped(4e6)), "snap through")
    assert not analyze(propped(4e6, limits={"unchecked": ["member buckling", "second-order effects"]})).warnings


def crossed_face(decimals):
    """A tapered bay whose diagonals end at their crossings, which only rounding takes out of each face."""
    corners = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]])
    low, high = 2.0 * corners, 1.3 * corners + [0, 0, 3.1]
    crossings = (low + (np.roll(high, -1, axis=0) - low) * 2 / 3.3).round(decimals)
    ends = [(4, 6)]
    for i, j in zip(range(4), (1, 2, 3, 0), strict=True):
        ends += [(i, 4 + i), (4 + i, 4 + j), *((8 + i, end) for end in (i, j, 4 + i, 4 + j))]
    supports, loads = [[i, "xyz"] for i in range(4)], [[4 + i, 2e3, 0, -5e3] for i in range(4)]
    keys = {"units": SI, "materials": STEEL, "defaults": TUBES, "limits": EULER, "cases": {"c": {"loads": loads}}}
    return Model.from_arrays(np.vstack([low, high, crossings]), ends, supports=supports, **keys)


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_nodes_that_only_rounding_holds_are_named(decimals):
    (words,) = analyze(crossed_face(decimals)).warnings
    assert all(f"{node} along" in words for node in range(8, 12))
    assert "units" not in words


def test_a_mechanism_of_several_nodes_that_only_rounding_holds():
    """Each node of the triangle is well held by the others; but its three legs are parallel to within a millimetre."""
    nodes = [["a", 0, 3], ["b", 2, 3], ["c", 1, 2], ["A", 0, 0], ["B", 2, 0], ["C", 1.001, 0]]
    members = [[i, *ends] for i, ends in enumerate(["ab", "bc", "ca", "aA", "bB", "cC"])]
    supports, cases = [[node, "xy"] for node in "ABC"], {"c": {"loads": [["a", 1, 0]]}}
    words = warning(analyze(triangle(nodes=nodes, members=members, supports=supports, cases=cases)), "all but free")
    assert "a along x, b along x, c along" in words


def test_a_slender_truss_is_not_taken_for_a_mechanism():
    frame = generators.warren(span=400, depth=1, panels=400)
    cases = {"c": {"loads": frame.loads([0, -1e-3])}}
    assert not analyze(frame.model(units=SI, materials=STEEL, defaults=TUBES, limits=EULER, cases=cases)).warnings


@pytest.mark.parametrize(("offset", "warned"), [(0, True), (0.04, True), (0.3, False)])
def test_a_member_that_passes_through_a_node(offset, warned):
    model = triangle(
        nodes=[["A", 0, 0], ["B", 4, offset], ["C", 8, 0], ["T", 4, 2]],
        members=[[i, *ends] for i, ends in enumerate(["AB", "BC", "AT", "TC", "BT", "AC"], 1)],
        supports=[["A", "xy"], ["C", "y"]],
        cases={"c": {"loads": [["B", 0, -3e3]]}},
    )
    assert any("node B on member 6" in words for words in analyze(model).warnings) == warned


def test_an_overlap_is_found_in_a_large_truss():
    frame = generators.warren(span=600, depth=20, panels=600)
    model = frame.model(units=SI, materials=STEEL, defaults=TUBES)
    model = model.replace(members=[*model.to_dict()["members"], ["twice", "B7", "B9"]])
    assert "node B8 on member twice" in warning(analyze(model, 0), "without joining")


def braced_bay(**changes):
    keys = {
        "nodes": [["A", 0, 0], ["B", 6, 0], ["C", 0, 5], ["D", 6, 5]],
        "members": [[1, "A", "C"], [2, "B", "D"], [3, "C", "D"], [4, "A", "D", "rod"], [5, "B", "C", "rod"]],
        "supports": [["A", "xy"], ["B", "xy"]],
        "defaults": TUBES | {"area": 5e-3},
        "groups": {"rod": {"area": 3e-4, "profile": "round"}},
        "cases": {"wind": {"loads": [["C", 4e4, 0]]}},
    }
    return triangle(**keys | changes)


def test_rods_that_pass_only_by_a_small_factor():
    rods = {"rod": {"area": 3e-4, "profile": "round", "effective_length": 0.001}}
    assert ": rod." in warning(analyze(braced_bay(groups=rods, limits=EULER)), "slack")
    assert ": rod." in warning(analyze(braced_bay(limits={"buckling_safety": 1e-6})), "slack")
    assert not analyze(braced_bay(limits=EULER)).warnings  # it fails instead


def girder(**changes):
    frame = generators.warren(span=18, depth=1.5, panels=6)
    keys = {
        "units": SI,
        "materials": STEEL,
        "defaults": {"section": "CHS 114.3x5", "catalog": "chs-hot"},
        "cases": {
            "dead": {"self_weight": True, "loads": frame.loads([0, -3e3])},
            "wind": {"loads": frame.loads([0, 5e4])},
        },
        "combinations": {"down": {"dead": 1.35}, "up": {"dead": 1, "wind": 1.5}},
        "limits": {"code": "en-1993"},
    }
    return frame.model(**keys | changes)


def test_a_brace_wider_than_its_chord(cli):
    assert not analyze(girder()).warnings
    model = girder(groups={"bottom": {"section": "CHS 42.4x4"}})
    assert "CHS 114.3x5 meets CHS 42.4x4" in warning(analyze(model), "wider than its chord")
    assert "chord" not in str(analyze(model.replace(limits={"code": "en-1993", "unchecked": ["joints"]})).warnings)
    model.save("girder.toml")
    (line,) = [line for line in cli("analyze", "girder.toml")[1].splitlines() if line.startswith("Not checked")]
    assert "joints" in line


def test_a_combination_that_no_limit_names():
    limits = {"code": "en-1993", "strength_cases": ["down"]}
    assert warning(girder(limits=limits), "no limit sees").endswith(": up")
    # A limit on displacements sees every combination, but says nothing of strength.
    analysis = analyze(girder(limits=limits | {"displacement": [{"max": 1.0}]}))
    assert f"{analyze(girder()).max_utilization:.3f}" in warning(analysis, "members are not checked in up")


def test_a_case_that_only_a_limit_names_is_not_forgotten():
    limits = {"code": "en-1993", "displacement": [{"max": 1.0, "cases": ["wind"]}]}
    assert not girder(combinations={"down": {"dead": 1.35}}, limits=limits).warnings
    assert warning(girder(combinations={"down": {"dead": 1.35}}), "no limit sees").endswith(": wind")


def hanger(**changes):
    """A massless spring of 2e7 N/m, with 10 kg of its own and a load of 990 kg."""
    keys = {
        "nodes": [[1, 0, 1], [2, 0, 0]],
        "supports": [[1, "xy"], [2, "x"]],
        "materials": {"steel": {"E": 2e11, "density": 0}},
        "defaults": {"area": 1e-4, **STRESSES},
        "masses": [[2, 10]],
        "cases": {"dead": {"loads": [[2, 0, -1000 * 9.80665]]}},
        "limits": {"frequency": [{"mode": 1, "min": 100}]},
    }
    return bar(**keys | changes)


def test_a_dead_load_that_has_no_mass():
    assert f"is {sqrt(2e7 / 1000) / 2 / pi:.3g} Hz, not 225" in warning(analyze(hanger()), "loads have no mass")
    assert not analyze(hanger(masses=[[2, 1000]])).warnings
    assert not analyze(hanger(limits={})).warnings


def test_a_mass_that_has_no_weight():
    launch = {"cases": {"g": {"self_weight": True}}, "combinations": {"launch": {"g": 10}}, "limits": {}}
    assert "launch lacks 980.7 N" in warning(analyze(hanger(**launch)), "have no weight")
    launch["cases"]["g"]["loads"] = [[2, 0, -98.1]]
    assert not analyze(hanger(**launch)).warnings


def test_a_member_that_rings_before_the_truss_does():
    model = triangle(defaults=TUBES | {"size": {"min": 1e-3, "max": 1e-3}}, cases={})
    r = sqrt(1e-3 * (20**2 + 1) / (8 * pi * 20))
    own = pi / 2 / 4**2 * r * sqrt(200e9 / 7850)
    assert f"from {own:.3g} Hz" in warning(optimize(model, objective="frequency").analysis, "between their pins")
    assert not any("pins" in words for words in analyze(model).warnings)


def test_loads_that_reach_no_member():
    model = triangle(supports=[[1, "xy"], [2, "y"], [3, "xy"]], defaults=TUBES, limits=EULER)
    assert "snow" in warning(analyze(model), "no member carries")
    assert warning(analyze(triangle(cases={"empty": {}}, defaults=TUBES, limits=EULER)), "no member carries")


def test_holes_are_no_concern_of_welded_tubes():
    assert warning(analyze(girder(defaults={"section": "W8X21"})), "shear lag")
    assert not analyze(girder(defaults={"section": "W8X21", "net_area_ratio": 0.8})).warnings


@pytest.mark.parametrize("name", examples.TRUSSES)
def test_the_examples_give_no_warning(name):
    assert analyze(name).warnings == ()


@pytest.mark.parametrize("name", ["footbridge", "dome120", "bar72"])  # the gallery has others
def test_nor_do_their_optima(name):
    assert optimize(name, progress=lambda state: state.stage == "proof").analysis.warnings == ()


def test_an_analysis_pickles_and_its_json_has_the_groups():
    analysis = analyze("roof")
    assert pickle.loads(pickle.dumps(analysis)).to_dict() == analysis.to_dict()
    groups = json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["groups"]
    assert [(g["name"], g["mass"], g["governing"]["name"]) for g in groups] == [
        (g.name, g.mass, g.governing.name) for g in analysis.groups
    ]


def test_only_what_can_be_waived():
    with pytest.raises(InputError, match=r"limits\.unchecked entry 1"):
        triangle(limits={"unchecked": ["tension"]})


def test_checks_and_groups_make_dataframes():
    import pandas as pd

    analysis = analyze("roof")
    assert pd.DataFrame(analysis.checks).utilization.max() == analysis.max_utilization
    assert pd.DataFrame(analysis.groups).mass.sum() == pytest.approx(analysis.mass)
    assert pd.DataFrame(analysis.bill).mass.sum() == pytest.approx(analysis.mass)


def test_a_front_carries_the_warnings_of_its_points():
    front = pareto(propped(0, cases={"heavy": {"loads": [["head", 10, -2e7]]}}), points=4)
    assert warning(front, "snap through").partition("(at point ")[2].startswith("1")


@pytest.mark.parametrize(
    ("changes", "warned"),
    [
        ({"cases": {"dead": {"loads": [[2, 50, -1e4]]}}}, True),
        ({"cases": {"dead": {"loads": [[2, 0, -98]]}, "deck": {"loads": [[2, 0, -1e4]]}}}, True),
        ({"cases": {"deck": {"loads": [[2, 0, -1e4]]}}, "combinations": {}}, True),
        ({"cases": {"dead": {"loads": [[2, 0, -98]]}, "snow": {"loads": [[2, 0, -1e4]]}}}, False),
    ],
)
def test_which_loads_are_taken_for_dead_weight(changes, warned):
    model = hanger(**{"combinations": {"all": dict.fromkeys(changes["cases"], 1.35)}} | changes)
    assert any("loads have no mass" in words for words in analyze(model).warnings) == warned


@pytest.mark.parametrize("self_weight", [True, False])
def test_snow_is_not_the_weight_of_the_masses(self_weight):
    cases = {"dead": {"self_weight": self_weight}, "snow": {"loads": [[2, 0, -1e4]]}}
    assert warning(analyze(hanger(cases=cases, combinations={"all": {"dead": 1, "snow": 1}}, limits={})), "no weight")


def test_a_model_drawn_with_y_up():
    frame = generators.double_layer_grid(6, 6, 1, (3, 3))
    keys = {"units": SI, "materials": STEEL, "defaults": TUBES, "limits": EULER}
    turned = {
        "nodes": [[label, x, z, y] for label, x, y, z in frame.nodes],
        "supports": [[label, "xyz"] for label, _ in frame.supports],
        "cases": {"dead": {"self_weight": True, "loads": frame.loads([0, -500, 0])}},
    }
    assert warning(analyze(frame.model(**keys | turned)), "z is up")
    cases = {"dead": {"self_weight": True}, "wind": {"loads": frame.loads([0, -500, 0])}}
    assert not analyze(frame.model(**keys, cases=cases)).warnings
