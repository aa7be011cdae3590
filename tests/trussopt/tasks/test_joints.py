"""Joints and bending, in whole trusses and in the search."""

import json
import pickle
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models import SI, STEEL, triangle
from trussopt import InputError, analyze, generators, load, optimize, sizing_problem

SQUARES = [
    f"SHS {size}" for size in ("40x40x3.2", "50x50x3.2", "60x60x5", "80x80x3.2", "80x80x6.3", "100x100x4", "100x100x8")
]
ROUNDS = [f"CHS {size}" for size in ("42.4x3.2", "48.3x4", "60.3x3.2", "88.9x3.2", "88.9x6.3", "114.3x3.2", "114.3x8")]


def girder(make=generators.warren, names=SQUARES, joints="welded", code="en-1993", load=1.1e4, **changes):
    frame = make(12, 1.5, 6)
    keys = {
        "units": SI,
        "materials": STEEL,
        "defaults": {"section": names[1], "size": {"catalog": f"{names[0][:3].lower()}-hot", "names": names}},
        "groups": {"top": {"section": names[-1]}, "bottom": {"section": names[-1]}},
        "cases": {
            "down": {"loads": frame.loads([0, -load]), "self_weight": True},
            "up": {"loads": frame.loads([0, load / 3])},
        },
        "limits": {"code": code, "joints": joints},
    }
    return frame.model(**keys | changes)


def used(model):
    return {joint.node: joint.checks[0].utilization for joint in analyze(model).joints}


@pytest.mark.parametrize("code", ["en-1993", "aisc-360-lrfd"])
@pytest.mark.parametrize(("names", "joints"), [(SQUARES, "welded"), (SQUARES, "welded-overlap"), (ROUNDS, "welded")])
@pytest.mark.long
def test_the_optimum_is_that_of_enumeration(names, joints, code):
    model = girder(names=names, joints=joints, code=code)
    f, G = sizing_problem(model).evaluate(list(product(range(len(names)), repeat=3)))
    result = optimize(model, max_evaluations=30)
    assert result.objective == pytest.approx(f[(G <= 1e-9).all(axis=1)].min())
    assert result.lower_bound <= result.objective


def test_the_lightest_members_have_joints_that_fail():
    alone = optimize(girder(joints=None))
    assert not analyze(girder().with_design(alone.design)).feasible
    assert "joints" in alone.analysis.not_checked


def test_types_assumptions_and_what_is_left_out():
    analysis = analyze(girder(generators.pratt))
    joints = {joint.node: joint for joint in analysis.joints}
    assert [joints[node].kind for node in ("B0", "B1", "B3", "T0", "T3")] == ["T", "N, gap", "3 braces", "N, gap", "T"]
    assert "capped" in joints["T0"].assumed[0]
    assert "welds" in analysis.not_checked
    pointed = analyze(girder(lambda *sizes: generators.howe(12, 3, 6, end_depth=0)))
    assert "joints at nodes B0, B6, T3" in pointed.not_checked
    assert {joint.unchecked for joint in pointed.joints} == {None, "the chords meet at a knee"}


def test_joints_do_not_depend_on_numbering_direction_or_units():
    model = girder(generators.pratt, joints="welded-overlap", cases={"c": {"loads": [["T2", 3e3, -4e4]]}})
    keys, expected = model.to_dict(), used(model)
    members = [[label, end, start, group] for label, start, end, group in keys["members"][::-1]]
    mirrored = {
        "nodes": [[n, -x, y] for n, x, y in keys["nodes"][::-1]],
        "cases": {"c": {"loads": [["T2", -3e3, -4e4]]}},
    }
    millimetres = {
        "units": SI | {"length": "mm"},
        "nodes": [[n, 1e3 * x, 1e3 * y] for n, x, y in keys["nodes"]],
        "materials": {"steel": {"E": 2e5, "density": 7.85e-6, "fy": 355, "fu": 510}},
    }
    spatial = {
        "nodes": [[n, 0.6 * x, 0.8 * x, y] for n, x, y in keys["nodes"]],
        "supports": [["B0", "xyz"], ["B6", "z"]],
        "cases": {"c": {"loads": [["T2", 1.8e3, 2.4e3, -4e4]]}},
    }
    for changes in {"members": members}, mirrored, millimetres, spatial:
        assert used(model.replace(**changes)) == pytest.approx(expected, abs=1e-9)


def test_mirrored_overlaps_of_equal_braces_are_alike():
    model = girder(generators.pratt, joints="welded-overlap", defaults={"section": SQUARES[3], "catalog": "shs-hot"})
    joints = {joint.node: joint for joint in analyze(model).joints}
    left, right, groups = joints["B1"], joints["B5"], {str(row[0]): row[3] for row in model.to_dict()["members"]}
    assert (left.kind, groups[left.upper], groups[right.upper]) == ("N, overlap", "vertical", "vertical")
    assert left.checks[0].utilization == pytest.approx(right.checks[0].utilization)


def test_tubes_that_cross_are_not_passed_in_silence():
    members = [*girder(generators.pratt).to_dict()["members"], ["x", "B0", "T1", "diagonal"]]
    analysis = analyze(girder(generators.pratt, members=members))
    assert "joints where tubes cross" in analysis.not_checked
    assert any("tubes cross" in words for words in analysis.warnings)


def test_braces_in_two_planes():
    nodes = [
        [f"{n}{i}", 2 * i + dx, y, z] for n, dx, y, z in (("L", 0, -0.8, 1.2), ("R", 0, 0.8, 1.2)) for i in range(3)
    ]
    nodes += [[f"B{i}", 2 * i + 1, 0, 0] for i in range(2)]
    chords = ["L0 L1", "L1 L2", "R0 R1", "R1 R2", "B0 B1"]
    braces = [f"B{i} {n}{i + j}" for i in range(2) for n in "LR" for j in range(2)] + [
        "L0 R0",
        "L1 R1",
        "L2 R2",
        "L0 R1",
        "L1 R2",
    ]
    keys = {
        "nodes": nodes,
        "members": [[ends, *ends.split(), "top" if ends in chords else "web"] for ends in chords + braces],
        "supports": [["L0", "xyz"], ["R0", "z"], ["L2", "yz"], ["R2", "z"]],
        "defaults": {"section": ROUNDS[0], "catalog": "chs-hot", "role": "brace"},
        "groups": {"top": {"section": ROUNDS[4], "role": "chord"}},
        "cases": {"c": {"loads": [["L1", 0, 0, -2e4], ["R1", 0, 0, -2e4]]}},
    }
    for code, guessed in ("en-1993", False), ("aisc-360-lrfd", True):
        keel = [
            joint
            for joint in analyze(triangle(**keys, limits={"code": code, "joints": "welded"})).joints
            if joint.node == "B0"
        ]
        assert [(joint.kind, bool(joint.unchecked)) for joint in keel] == [("K, gap", guessed)] * 2
        assert any(step[::2] == ("μ", 0.9) for check in keel[0].checks for step in check.steps)
    keys["groups"] = {"top": {"section": "RHS 120x80x5", "catalog": "rhs-hot", "role": "chord"}}
    checks = [
        c for joint in analyze(triangle(**keys, limits={"code": code, "joints": "welded"})).joints for c in joint.checks
    ]
    assert "joint range: chord h/b, in several planes" in {check.name for check in checks if not check.passed}


def continuous(**changes):
    tubes = {"area": 6e-4, "size": {"min": 2e-4, "max": 6e-3}, "profile": {"tube": 18}}
    top = [row[0] for row in generators.warren(12, 1.5, 6).members if row[3] == "top"]
    cases = {"c": {"line_loads": [[member, 0, -9e3] for member in top], "self_weight": True}}
    return girder(
        **{"defaults": tubes, "groups": {"top": {"area": 2e-3}, "bottom": {"area": 1e-3}}, "cases": cases} | changes
    )


DEPTH = {"depth": {"min": 0.3, "max": 2.5, "sets": [[f"B{i}", "y", -1] for i in range(7)]}}


@pytest.mark.parametrize("joints", ["welded", "welded-overlap"])
def test_the_search_and_the_verdict_agree_and_so_do_the_slopes(joints):
    model = continuous(joints=joints, shape=DEPTH, supports=[["B0", "xy"], ["B3", "y"], ["B6", "xy"]])
    problem, x = sizing_problem(model), np.array([9e-4, 1.7e-3, 4e-4, 0.4])
    probe, analysis = problem.probe(x), analyze(model.with_design(problem.design(x)))
    assert_allclose(probe.constraints, problem.evaluate([x])[1][0], atol=1e-9)
    assert np.isclose(probe.rows + 1, analysis.max_utilization).any()
    slopes = probe.slopes(np.zeros(0, int), np.arange(len(probe.rows))) * x
    expected = np.array([(problem.probe(x + h).rows - problem.probe(x - h).rows) / 2e-6 for h in 1e-6 * np.diag(x)]).T
    assert_allclose(slopes, expected, atol=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("code", ["en-1993", "aisc-360-lrfd"])
def test_the_largest_check_is_the_largest_of_all_the_checks(code):
    """Stock sizes take a short cut to it, and the verdict does not."""
    problem = sizing_problem(girder(generators.pratt, joints="welded-overlap", code=code))
    for x in problem.space.from_unit(np.random.default_rng(0).random((3, len(problem.space)))):
        scene = problem.probe(x).scene
        for whole, short in zip(scene.rows(), scene.rows(smooth=False), strict=True):
            assert_allclose(short.max(axis=(0, 2)), whole.max(axis=(0, 2)), rtol=1e-12)


def test_a_bent_chord_is_sized_for_its_moment():
    model = continuous(joints=None)
    result = optimize(model, max_evaluations=30)
    top = next(group for group in result.analysis.groups if group.name == "top")
    assert "bending" in top.governing.name
    assert top.governing.utilization == pytest.approx(1, abs=1e-6)
    assert top.diameter / top.wall == pytest.approx(19)
    # Five equal spans have 4/38 wL² over their first inner support.
    assert result.analysis.cases["c"].moments.array.max() == pytest.approx(
        4 / 38 * (9e3 + 7850 * 9.80665 * top.area) * 4
    )


def test_the_shape_cures_a_shallow_brace():
    flat = {"make": lambda *sizes: generators.warren(12, 0.5, 6), "load": 2e3}
    assert "degrees to the chord" in analyze(girder(**flat)).checks[0].name
    with pytest.raises(InputError, match=r"joint B. has 26.6 degrees to the chord"):
        optimize(girder(**flat))
    result = optimize(
        girder(**flat, shape={"depth": DEPTH["depth"] | {"min": 0.0}}), progress=lambda state: state.feasible
    )
    assert result.feasible
    assert result.design["depth"] + 0.5 >= np.tan(np.pi / 6) - 1e-6


def test_a_knee_that_the_search_flattens_is_searched_as_a_joint():
    frame = generators.pratt(12, 3.2, 4, end_depth=2)
    keys = {"nodes": [row for row in frame.nodes if row[0] not in ("T1", "T3")] + [["T1", 3, 2.6], ["T3", 9, 2.6]]}
    shape = {"ridge": {"min": 2.7, "max": 3.4, "step": 0.1, "sets": [["T2", "y", 1]]}}
    model = girder(lambda *sizes: frame, joints="welded-overlap", shape=shape, **keys)
    assert "joints at nodes T2" in analyze(model).not_checked
    assert "joint T2" in sizing_problem(model).constraint_names


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"code": None}, "needs AISC 360 or EN 1993"),
        ({"limits": {"code": "en-1993", "joints": "welded", "unchecked": ["joints"]}}, "also listed"),
        ({"defaults": {"section": "W8X21"}, "groups": {}}, "no joint is one of tubes"),
        (
            {
                "defaults": {"section": "CHS 60.3x4", "size": {"min": 1e-4, "max": 1e-3}, "profile": "round"},
                "groups": {},
            },
            "must be all round",
        ),
        ({"code": "aisc-360-asd", "materials": {"s": STEEL["steel"] | {"fy": 420e6}}}, "52 ksi"),
        ({"cases": {"c": {"moving": {"path": ["B0", "B1"], "lane": 1}}}}, "stepped"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(InputError, match=words):
        girder(**changes)


def test_groups_need_roles():
    with pytest.raises(InputError, match="these have none: tie, rafter"):
        triangle(defaults={"section": "CHS 60.3x4"}, limits={"code": "en-1993", "joints": "welded"})


def test_the_schedule_is_in_every_output(cli, tmp_path):
    _, out, _ = cli("analyze", "roof", "--explain", "--report", "r.html", "--export", "r.csv", "--json", "r.json")
    for text in (
        out,
        (tmp_path / "r.html").read_text(encoding="utf-8"),
        (tmp_path / "r.csv").read_text(encoding="utf-8"),
    ):
        assert "N, overlap" in text
    assert "as K: chord face" in out
    analysis = pickle.loads(pickle.dumps(analyze(load("roof"))))
    assert json.loads((tmp_path / "r.json").read_text())["joints"] == [joint.to_dict() for joint in analysis.joints]
