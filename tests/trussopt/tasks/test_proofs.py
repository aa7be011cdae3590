"""Claims of proof and lower bounds, against enumeration by fresh analyses."""

from itertools import product

import numpy as np
import pytest

from tests.models import bar, triangle
from trussopt import Model, analyze, optimize, sizing_problem


def on_a_limit(seed):
    """A small truss at any scale, whose limits one stock design meets exactly, and whose start is far from that."""
    rng = np.random.default_rng(seed)
    length, area, modulus = 10.0 ** rng.integers(-3, 5), 10.0 ** rng.integers(-8, 6), 10.0 ** rng.integers(0, 12)
    X = (np.array([[0, 0], [1, 0], [2, 0], [0.5, 0.8], [1.5, 0.8]]) + rng.uniform(-0.1, 0.1, (5, 2))) * length
    ends = [(0, 1), (1, 2), (0, 3), (1, 3), (1, 4), (2, 4), (3, 4)] + [(0, 4)] * (seed % 4 == 3)
    groups = rng.permutation(np.arange(len(ends)) % 3)
    values = area * np.r_[10.0 ** -rng.integers(2, 7), np.sort(rng.uniform(1, 3, 3)), 10.0 ** rng.integers(1, 5)]
    force, weighed = 1e-5 * modulus * area, bool(seed % 5 == 0)
    cases = {f"c{c}": {"loads": [[n, *rng.normal(0, force / 1000**c, 2)] for n in (1, 3)]} for c in range(2)}
    cases["c0"]["self_weight"] = weighed
    model = Model.from_arrays(
        X,
        ends,
        groups,
        units={"length": "m", "force": "N", "mass": "kg"},
        supports=[[0, "xy"], [2, "y"]],
        materials={"m": {"E": modulus, "density": 0.01 * force / area / length}},
        defaults={"area": values[rng.choice([0, -1])], "size": {"values": values}},
        cases=cases,
    )
    chosen = analyze(model.with_design({str(g): rng.choice(values[1:4]) for g in range(3)}), 0).cases
    stresses = np.array([case.stresses.array for case in chosen.values()])
    defaults, limits = model.to_dict()["defaults"], {}
    if weighed or seed % 2:
        defaults |= {"allowable_tension": stresses.max(), "allowable_compression": -stresses.min()}
    if (not weighed and seed % 3 != 1) or len(defaults) == 2:
        limits["displacement"] = [
            {"max": np.abs(case.displacements.array).max(), "cases": [name]} for name, case in chosen.items()
        ]
    return model.replace(defaults=defaults, limits=limits), values


def lightest(model, values):
    """The kernel only spares the analyses of designs that fail by far."""
    X = np.array(list(product(values, repeat=3)))
    problem = sizing_problem(model)
    masses, G = problem.evaluate(X)
    for i in np.argsort(masses):
        if G[i].max() < 0.01 and (analysis := analyze(model.with_design(problem.design(X[i])), 0)).feasible:
            return analysis.mass


@pytest.mark.parametrize("seed", range(40))
def test_no_proof_or_bound_excludes_a_design_that_sits_on_its_limits(seed):
    model, values = on_a_limit(seed)
    result, best = optimize(model, max_evaluations=60), lightest(model, values)
    assert result.proven or seed % 4 == 3  # the others are statically determinate
    assert result.feasible
    assert result.lower_bound <= best * (1 + 1e-9)
    assert not result.proven or result.objective == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("start", [1e-6, 1, 9900, 1e9])
def test_a_bar_that_stretches_exactly_as_far_as_it_may(start):
    model = bar(
        units={"length": "mm", "force": "N", "mass": "kg"},
        nodes=[[1, 0, 0], [2, 2500, 0]],
        materials={"steel": {"E": 200e3, "density": 7.85e-6}},
        defaults={"area": start, "size": {"values": [1e-6, 1, 8910, 9900, 12375, 1e9]}},
        cases={"pull": {"loads": [[2, 1_237_500, 0]]}},
        limits={"displacement": [{"max": 1.5625}]},
    )
    result = optimize(model)
    assert (result.proven, round(result.objective, 2)) == (True, 194.29)


def test_a_proof_allows_what_the_verdict_allows():
    sizes = {"values": [1e-4 / (1 + 5e-10), 2e-4]}
    model = bar(defaults={"size": sizes, "allowable_tension": 1e8}, cases={"pull": {"loads": [[2, 1e4, 0]]}})
    assert analyze(model.with_design({"1": sizes["values"][0]})).feasible
    assert optimize(model).design == {"1": sizes["values"][0]}


def test_a_proof_covers_the_buckling_that_no_limit_asks_for():
    """The lightest sizes that are strong enough leave this flat triangle with a factor below one."""
    values = [1e-3, 2e-3, 4e-3, 8e-3, 16e-3]
    model = triangle(
        nodes=[[1, 0, 0], [2, 4, 0], [3, 2, 0.04]],
        members=[[1, 1, 2], [2, 1, 3], [3, 2, 3]],
        defaults={"size": {"values": values}, "allowable_tension": 1e9, "allowable_compression": 1e9},
        cases={"snow": {"loads": [[3, 0, -2e3]]}},
    )
    result = optimize(model)
    assert result.objective == pytest.approx(lightest(model, values))
    assert result.objective > 1.1 * analyze(model.with_design(dict.fromkeys("123", 1e-3))).mass


def test_the_tower_is_shown_to_be_within_a_thousandth(cli):
    status, out, _ = cli("optimize", "tower25")
    assert status == 0
    assert "No design is more than 0.1% lighter: the lower bound is 232 lbf." in out
    assert "Not proven" not in out


def test_it_is_proven_that_no_continuous_design_is_feasible():
    result = optimize(triangle(defaults={"size": {"min": 1e-5, "max": 2e-4}, "allowable_compression": 1e8}))
    assert (result.feasible, result.proven) == (False, True)


def test_an_interrupted_proof_keeps_its_bound():
    result = optimize("bar10", gap=1e-3, progress=lambda state: (state.bound or 0) > 3000)
    assert result.stopped.startswith("interrupted")
    assert 3000 < result.lower_bound < 5060
    assert (result.proven, result.unproven) == (False, "the run ended before a proof could")


@pytest.mark.parametrize("keys", [{}, {"second_order": False}])
def test_a_proof_says_so_if_second_order_could_pass_a_lighter_design(keys, cli, tmp_path):
    """The lighter size holds the post so softly that the shallow ties are judged in second order, and stiffen."""
    model = Model(
        units={"length": "m", "force": "N", "mass": "kg"},
        nodes=[["a", 0, 0], ["b", 10, 0], ["c", 5, -0.1], ["d", 0, 2], ["e", 0, 2.2], ["f", 30, 2.2]],
        members=[[1, "a", "c", "tie"], [2, "b", "c", "tie"], [3, "d", "e", "post"], [4, "e", "f", "tie"]],
        supports=[[node, "xy"] for node in "abdf"],
        materials={"steel": {"E": 2e11, "density": 7850, "fy": 3.55e8}},
        defaults={"profile": "round"},
        groups={"tie": {"size": {"values": [5e-4, 1e-3]}}, "post": {"area": 2e-3}},
        cases={"load": {"loads": [["c", 0, -1e3], ["e", 0, -8e4]]}},
        limits={"code": "en-1993", "displacement": [{"max": 0.04, "nodes": ["c"]}]},
        **keys,
    )
    model.save(path := tmp_path / "ties.toml")
    out = cli("optimize", str(path))[1]
    passes = analyze(model.with_design({"tie": 5e-4})).feasible
    assert passes == (not keys)
    assert f"proven optimal{', among the designs that pass in first order' * passes}." in out
