import numpy as np
import pytest
from numpy.testing import assert_allclose

from designs.sizing import population
from tests.models import BEST_KNOWN, STEEL, triangle, with_defaults
from trussopt import analyze, load, sizing_problem

SIZED = {"size": {"min": 2e-4, "max": 4e-3}, "profile": {"tube": 20}}


def everything(deflection=None):
    """Every kind of load, support, limit and variable at once."""
    return triangle(
        nodes=[[1, 0, 0], [2, 4, 0], [3, 2, 1.5], [4, 5, 2]],
        members=[[1, 1, 2, "a"], [2, 1, 3, "b"], [3, 2, 3, "b"], [4, 3, 4, "c"], [5, 2, 4, "d"], [6, 1, 4, "fixed"]],
        supports=[[1, "xy"]],
        rollers=[[2, 1, 3]],
        springs=[[4, "y", 2e6]],
        masses=[[3, 200]],
        defaults=SIZED | {"allowable_tension": 2e8, "effective_length": [1, 0.8]},
        groups={"fixed": {"size": False, "section": "SHS 60x60x4", "catalog": "shs-hot"}},
        shape={
            "rise": {"min": 1.2, "max": 3, "sets": [[3, "y", 1]]},
            "reach": {"min": 4.5, "max": 6, "sets": [[4, "x", 1]]},
        },
        cases={
            "dead": {"self_weight": True, "loads": [[3, 0, -3e4]], "settlements": [[1, "y", -1e-3]]},
            "wind": {"loads": [[4, 2e4, -5e4]], "temperatures": [[6, 40]]},
        },
        combinations={"one": {"dead": 1.35, "wind": 1.5}, "two": {"dead": 1, "wind": -1}},
        limits={
            "code": "en-1993",
            "buckling_safety": 1.5,
            "slenderness": 250,
            "global_buckling": 20,
            "displacement": [{"max": 0.01}, {"max": 0.004, "nodes": [3], "directions": "y", "cases": ["wind"]}],
            "frequency": [{"mode": 1, "min": 20}, {"mode": 2, "max": 120}],
            "weight": 2000,
            "deflection": 0.02,
        },
        objective={"deflection": deflection or {}},
    )


def beyond_linear(kind):
    """All of that, with more."""
    keys = everything().to_dict()
    keys["cases"]["wind"]["acceleration"] = [30, -10]
    keys["limits"]["displacement"] += [{"max": 0.01, "resultant": True}, {"max": 0.01, "nodes": [4], "relative_to": 3}]
    keys["mass_cases"] = {"dead": 0.1}
    if "slack" in kind:
        keys["members"].append([7, 1, 4, "rod"])
        keys["groups"]["rod"] = {"tension_only": True}
    if "tight" in kind:
        keys["cases"]["dead"]["pretensions"] = [[keys["members"][-1][0], 2e3]]
    if "moving" in kind:
        keys["cases"]["wind"]["moving"] = {
            "path": [1, 2],
            "axles": [[0, 4e4], [1, 1e4]],
            "lane": 0 if "slack" in kind else 5e3,
        }
    if "second" in kind:
        keys["springs"], keys["limits"]["stability"] = [[4, "y", 1e5]], 40
    return triangle(**keys, second_order="second" in kind)


KINDS = "inertia", "tight", "slack", "slack tight", "moving", "slack moving", "second", "second slack tight"


def some_designs(problem, count):
    return problem.space.from_unit(np.random.default_rng(0).uniform(0.1, 0.9, (count, len(problem.space))))


@pytest.mark.parametrize(
    "name",
    [
        "everything",
        "roof",
        "footbridge",
        "space-grid",
        "bar37-shape",
        "dome120",
        "bar72",
        "road-bridge",
        "instrument",
        *KINDS,
    ],
)
def test_the_kernel_the_probe_and_the_report_agree(name):
    model = everything() if name == "everything" else beyond_linear(name) if name in KINDS else load(name)
    problem = sizing_problem(model)
    X = some_designs(problem, 2)
    for x, f, g in zip(X, *problem.evaluate(X), strict=True):
        analysis, probe = analyze(model.with_design(problem.design(x))), problem.probe(x)
        assert_allclose([f, probe.pieces.max()], analysis.mass, rtol=1e-12)
        assert_allclose(probe.constraints, g, rtol=1e-9, atol=1e-9)
        assert_allclose(g.max() + 1, analysis.max_utilization, rtol=1e-9)


@pytest.mark.parametrize(
    ("objective", "deflection"),
    [
        ("mass", {}),
        ("frequency", {}),
        ("deflection", {}),
        ("deflection", {"over_cases": "mean"}),
        ("deflection", {"nodes": [3, 4]}),
        ("deflection", {"nodes": [3, 4], "over_cases": "mean"}),
        *(("deflection", kind) for kind in KINDS),
    ],
)
def test_slopes_against_central_differences(objective, deflection):
    problem = sizing_problem((beyond_linear if deflection in KINDS else everything)(deflection), objective)
    x = some_designs(problem, 1)[0]
    probe = problem.probe(x)
    slopes = probe.slopes(np.arange(len(probe.pieces)), np.arange(len(probe.rows))) * x
    pairs = [(problem.probe(x + h), problem.probe(x - h)) for h in 1e-6 * np.diag(x)]
    expected = np.array([np.r_[a.pieces - b.pieces, a.rows - b.rows] / 2e-6 for a, b in pairs]).T
    # A sum and a difference of two modes have equal values, and slopes whose mean is the slope of that value.
    kinds = problem.row_kinds(probe)
    mixed = np.r_[[kinds.sorted_pieces] * len(probe.pieces), kinds.sorted]
    values = np.r_[probe.pieces, probe.rows]
    for i in range(len(values)):
        alike = mixed & (values == values[i]) if mixed[i] else np.arange(len(values)) == i
        assert_allclose(slopes[alike].mean(axis=0), expected[i], atol=2e-6 * (1 + np.abs(expected[i]).max()))


def test_evaluate_gives_the_same_in_any_batches(monkeypatch):
    problem = sizing_problem("tower25")
    X = some_designs(problem, 100)
    whole = problem.evaluate(X)
    monkeypatch.setattr(population, "CHUNK", 1)
    for a, b in zip(whole, problem.evaluate(X), strict=True):
        assert_allclose(a, b, rtol=1e-14)
    assert problem.evaluate(X[:0])[1].shape == (0, 26)


def test_a_mechanism_or_a_negative_area_is_a_failed_design():
    shape = {"rise": {"min": -1, "max": 1, "sets": [[3, "y", 1]]}}
    f, _ = sizing_problem(triangle(defaults=SIZED, shape=shape)).evaluate(
        [[1e-3, 1e-3, 0], [-1e-3, 1e-3, 1], [1e-3, 1e-3, 1]]
    )
    assert np.isinf(f).tolist() == [True, True, False]


def test_the_separable_model_of_a_determinate_truss_is_exact():
    limits = {"code": "aisc-360-lrfd", "slenderness": 150, "displacement": [{"max": 0.002}]}
    cases = {"snow": {"loads": [[3, 1e4, -2e5]], "temperatures": [[1, 30]], "settlements": [[2, "y", -1e-3]]}}
    problem = sizing_problem(triangle(defaults={"size": {"catalog": "pipe"}}, limits=limits, cases=cases))
    model = problem.separate()
    X = problem.space.from_unit(np.random.default_rng(0).random((300, 2)))
    f, G = problem.evaluate(X)
    picks = model.values == X[:, model.owners]
    assert_allclose(picks @ model.pieces[0], f, rtol=1e-10)
    assert ((picks @ model.rows.T <= 0).all(axis=1) == (G <= 0).all(axis=1)).all()
    assert 0 < (G <= 0).all(axis=1).sum() < 300
    assert sizing_problem("bar10-discrete").separate() is None


@pytest.mark.parametrize("name", [name for name in BEST_KNOWN if "shape" not in name and "1410" not in name])
def test_the_bound_from_any_design_is_below_the_best_known(name):
    problem = sizing_problem(name)
    x = problem.space.row(BEST_KNOWN[name]["design"])
    for design in x, problem.space.snap(np.minimum(1.3 * x, problem.space.upper)):
        assert 0 < problem.lower_bound(design) < BEST_KNOWN[name]["best_known"] * (1 - 1e-5)


def test_the_bound_is_tight_where_the_relaxation_is_exact():
    sized = {"size": {"min": 1e-5, "max": 1e-2}, "allowable_tension": 1e8, "allowable_compression": 5e7}
    problem = sizing_problem(triangle(defaults=sized, materials=STEEL))
    assert problem.lower_bound(np.array([1e-3, 1e-3])) == pytest.approx(
        7850 * (4 * 20e3 / 1e8 + 5 * 25e3 / 5e7), rel=1e-5
    )
    assert (
        sizing_problem(with_defaults("bar10", size={"min": 1, "max": 40}), "deflection").lower_bound(np.ones(10))
        is None
    )
