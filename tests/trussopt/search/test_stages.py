"""`auto` where sizes are many, shapes are free, or nothing is feasible at first."""

import numpy as np
import pytest

from benchmarks import hard
from benchmarks.combinations import roof_grid
from designs.screening import leading
from designs.sizing.probe import TrussProbe
from tests.models import SI, STEEL, reaching, triangle
from trussopt import generators, load, optimize, sizing_problem
from trussopt.search import quadratic, restarts
from trussopt.search.dual import search_by_dual
from trussopt.search.run import Run


@pytest.mark.long
def test_nodes_are_kept_apart_and_the_best_known_is_beaten():
    model = load(hard.MODELS / "bar15-shape.toml")
    result = optimize(model, progress=reaching(hard.BEST_KNOWN["bar15-shape"]))
    assert (result.feasible, result.objective < hard.BEST_KNOWN["bar15-shape"]) == (True, True)
    assert result.design["y4"] - result.design["y8"] == pytest.approx(0.012 * 100, rel=0.05)
    assert any("would merge nodes 4 and 8" in warning for warning in result.warnings)


def test_every_method_sees_the_spacing_of_nodes():
    problem = sizing_problem(hard.MODELS / "bar15-shape.toml")
    x = problem.space.row(problem.design(problem.start) | {"y4": 55.0, "y8": 55.3})
    place = problem.constraint_names.index("node spacing")
    assert problem.evaluate([x])[1][0, place] == pytest.approx(problem.probe(x).constraints[place])
    assert problem.probe(x).constraints[place] > 2


@pytest.mark.long
def test_over_a_hundred_stock_sizes_get_their_shape_searched():
    model = hard.girder(1, panels=8)
    fixed = optimize(model.replace(shape=None), max_evaluations=30)
    shaped = optimize(model, max_evaluations=50, progress=reaching(0.9 * fixed.objective))
    assert (fixed.feasible, shaped.feasible, len(fixed.design)) == (True, True, 109)
    assert shaped.objective < 0.9 * fixed.objective


def test_the_shape_is_searched_with_any_number_of_sizes(monkeypatch):
    monkeypatch.setattr(restarts, "step_effort", lambda *_: np.inf)
    result = optimize("bar37-shape", max_evaluations=150, progress=reaching(1.03 * 359.78))
    assert (result.feasible, result.stages[0].name) == (True, "dual method")
    assert result.objective < 1.03 * 359.78


def test_the_dual_method_prices_the_forces_that_sizes_draw():
    """Fully stressed, this truss is 0.9% heavier than its optimum."""
    problem = sizing_problem("bar200")
    probe = search_by_dual(Run(problem, 1), problem, problem.start)
    assert probe.rows.max() <= 0
    assert probe.pieces[0] < 1.003 * 25446.66


def test_a_mass_limit_is_met_by_minimising_mass():
    frame = generators.pratt(11, 1.4, 4)
    keys = {"units": SI, "materials": STEEL, "cases": {"snow": {"loads": frame.loads([0, -3e4])}}}
    keys["defaults"] = {"size": {"catalog": "shs-hot"}, "allowable_tension": 1.6e8, "allowable_compression": 1.2e8}
    lightest = optimize(frame.model(**keys, limits={"sections": 2})).objective
    model = frame.model(**keys, limits={"sections": 2, "mass": 1.0001 * lightest})
    assert optimize(model, objective="deflection", progress=reaching(np.inf)).feasible


def test_a_frequency_just_within_reach_is_not_ruled_out():
    model = load("tower25").replace(limits={"frequency": [{"mode": 1, "min": 113.9}]})
    result = optimize(model, max_evaluations=400)
    assert (result.feasible, result.proven) == (True, False)


def test_a_limit_broken_by_a_hair_shows_the_digits_that_differ():
    model = triangle(defaults={"size": {"values": [1e-4]}, "allowable_compression": 1e12})
    stress = -np.min(np.array(optimize(model).analysis.cases["snow"].stresses))
    result = optimize(triangle(defaults={"size": {"values": [1e-4]}, "allowable_compression": stress / (1 + 1e-7)}))
    assert "a utilisation of 1.0000001" in result.unmet[0]


def test_screened_rows_hold_the_worst_of_many_combinations():
    problem = sizing_problem(roof_grid(3, 20))
    x = problem.space.snap(np.random.default_rng(1).uniform(20, 60, len(problem.space)))
    screened, whole = problem.probe(x), TrussProbe(problem.layout, x)
    assert len(screened.rows) < len(whole.rows) / 4
    assert screened.constraints == pytest.approx(whole.constraints, abs=1e-10)
    relaxed = problem.relaxed()
    probe, step = relaxed.probe(y := problem.relaxing(x)), 1e-6 * problem.relaxing(x) * np.sin(np.arange(len(x)))
    rows = np.sort(np.argsort(probe.rows)[-200:])
    change = (relaxed.probe(y + step).rows - relaxed.probe(y - step).rows)[rows] / 2
    assert probe.slopes(rows[:0], rows) @ step == pytest.approx(change, rel=1e-4, abs=1e-12)


def test_rounding_remembers_the_modes_that_buckled():
    model = roof_grid(4, 1, global_buckling=500)
    relaxed = sizing_problem(model).relaxed()
    guide = restarts.Restarts(Run(relaxed, 1), relaxed).descend(relaxed.start)
    result = optimize(model, progress=reaching(1.15 * guide.point.objective))
    assert result.feasible
    assert result.objective < 1.15 * guide.point.objective


def test_no_family_of_rows_is_crowded_out():
    values, families = np.r_[np.linspace(-0.01, 0, 500), -0.1], np.r_[np.zeros(500, int), 1]
    assert {499, 500} <= set(leading(values, np.arange(501), 20, families).tolist())


def test_interior_points_agree_with_least_squares(monkeypatch):
    rng, n = np.random.default_rng(1), 30
    root, A = rng.normal(size=(n, n)), rng.normal(size=(40, n))
    program = (
        root @ root.T / n + np.eye(n),
        3 * rng.normal(size=n),
        A,
        rng.random(40),
        np.outer([-0.2, 0.3], np.ones(n)),
    )
    exact = quadratic.solve_quadratic(*program)
    monkeypatch.setattr(quadratic, "suits_interior", lambda _: True)
    monkeypatch.setattr(quadratic, "_by_least_squares", None)
    for found, expected in zip(quadratic.solve_quadratic(*program), exact, strict=True):
        assert found == pytest.approx(expected, abs=0.02)
