import itertools

import numpy as np
import pytest

from tests.models import BEST_KNOWN, SI, STEEL, reaching, triangle, with_defaults
from trussopt import InputError, UnstableError, analyze, generators, load, optimize, pareto, sizing_problem


@pytest.mark.parametrize(
    ("name", "objective", "target"),
    [
        ("tower25", "weight", 232.31),
        ("tower25", "deflection", 0.30853),
        ("tower25", "frequency", 113.93),
        ("tower25-discrete", "weight", 239.83),
        ("tower25-discrete", "deflection", 0.30853),
        ("tower25-discrete", "frequency", 113.37),
    ],
)
def test_the_tower(name, objective, target):
    result = optimize(
        name, objective=objective, seed=3, progress=reaching(target, -1 if objective == "frequency" else 1)
    )
    assert result.feasible
    assert result.objective >= target if objective == "frequency" else result.objective <= target
    assert analyze(load(name).with_design(result.design)).max_utilization <= 1


@pytest.mark.parametrize(("name", "paper"), [("tower25", 233.06), ("tower25-discrete", 248.28)])
def test_lsqea_alone_beats_the_paper(name, paper):
    result = optimize(name, "lsqea")
    assert result.feasible
    assert result.objective < paper
    assert result.stopped.startswith("converged")


@pytest.mark.parametrize(
    "name", [name for name in BEST_KNOWN if not name.endswith("0-frequency") or name == "bar10-frequency"]
)
def test_best_known_masses_within_150_analyses(name):
    target = BEST_KNOWN[name]["best_known"] * (1 + 1e-4)
    result = optimize(name, max_evaluations=150, progress=None if name == "bar25-discrete" else reaching(target))
    assert result.feasible
    assert result.objective <= target
    assert result.evaluations <= 150
    assert sum(stage.evaluations for stage in result.stages) == result.evaluations


def small_catalogue_truss(seed):
    """Four groups of nine sections; determinate for even seeds."""
    rng, frame = np.random.default_rng(seed), generators.pratt(12, 1.5, 4)
    catalog, code = [("shs-hot", "en-1993"), ("hss-rect", "aisc-360-lrfd"), ("chs-cold", "en-1993")][seed % 3]
    stock = triangle(defaults={"size": {"catalog": catalog, "max_depth": 0.18}}).record.brief.groups[0].size.options
    limits = {"code": code, "slenderness": 200, "displacement": [{"max": rng.uniform(0.012, 0.03)}]}
    limits |= [{}, {}, {"sections": 2}, {"frequency": [{"mode": 1, "min": 9}]}, {}, {"sections": 3}][seed % 6]
    return frame.model(
        units=SI,
        materials=STEEL,
        members=frame.members + [["x", "B1", "T2", "diagonal"], ["y", "T2", "B3", "vertical"]] * (seed % 2),
        masses=frame.masses(200),
        defaults={"size": {"catalog": catalog, "names": [*rng.choice(stock[:-1], 8, replace=False), stock[-1]]}},
        cases={
            "down": {"loads": frame.loads([0, -2e4]), "self_weight": seed > 5},
            "up": {"loads": frame.loads([3e3, 8e3])},
        },
        limits=limits,
    )


@pytest.mark.parametrize("seed", range(10))
def test_auto_finds_the_enumerated_optimum(seed):
    model = small_catalogue_truss(seed)
    f, G = sizing_problem(model).evaluate(list(itertools.product(range(9), repeat=4)))
    best = f[(G <= 1e-12).all(axis=1)].min()
    result = optimize(model, max_evaluations=120)
    assert result.objective == pytest.approx(best, rel=1e-12)
    assert result.proven
    assert result.lower_bound <= best * (1 + 1e-12)


def test_it_is_proven_that_nothing_is_feasible():
    model = triangle(defaults={"size": {"values": [1e-4, 2e-4]}, "allowable_compression": 1e8})
    result = optimize(model)
    assert (result.feasible, result.proven, result.design["rafter"]) == (False, True, 2e-4)
    assert "compression is not met" in result.unmet[0]
    assert "1.250" in result.unmet[0]


def test_the_limit_that_cannot_be_met_is_named():
    model = load("tower25").replace(limits={"buckling_safety": 1, "frequency": [{"mode": 1, "min": 150}]})
    result = optimize(model)
    assert not result.feasible
    assert result.unmet[0].startswith("frequency 1 is not met")
    assert "with every other limit dropped" in result.unmet[0]
    assert result.proven
    assert result.analysis.frequencies[0] > 113.9


def test_prices_predict_what_easing_a_limit_saves():
    model = load("bar25")
    wider = model.replace(limits={"displacement": [{"max": 0.35 * 1.01}]})
    result, eased = (optimize(each, max_evaluations=40) for each in (model, wider))
    assert result.prices["displacement"] == pytest.approx(result.objective - eased.objective, rel=0.02)


@pytest.mark.parametrize("method", ["auto", "lsqea"])
def test_a_shape_search_passes_through_mechanisms(method):
    """Two bars under a point load are lightest at 45 degrees; they start collinear."""
    model = triangle(
        nodes=[[1, 0, 0], [2, 4, 0], [3, 2, 0]],
        members=[[1, 1, 3, "bar"], [2, 2, 3, "bar"]],
        supports=[[1, "xy"], [2, "xy"]],
        defaults={"size": {"min": 1e-5, "max": 1e-2}, "allowable_tension": 1e8, "allowable_compression": 5e7},
        shape={"y": {"min": -3, "max": 3, "step": 0.5 if method == "lsqea" else None, "sets": [[3, "y", 1]]}},
    )
    result = optimize(model, method, progress=reaching(7850 * 4 * 30e3 / 1e8 * (1 + 1e-8)))
    assert result.design == pytest.approx({"bar": 30e3 / 2**0.5 / 1e8, "y": -2}, rel=1e-3)
    assert result.failures > 0


@pytest.mark.parametrize("step", [None, 10])
def test_stock_sizes_with_shape_variables(step):
    model = with_defaults("bar18-shape", size={"min": 2, "max": 21.75, "step": 0.25})
    shapes = {name: table | {"step": step} for name, table in model.to_dict()["shape"].items()}
    target = 1.025 * BEST_KNOWN["bar18-shape"]["best_known"]
    result = optimize(model.replace(shape=shapes), max_evaluations=250, progress=reaching(target))
    assert result.feasible
    assert result.objective < target
    assert all(result.design[f"A{i}"] % 0.25 == 0 for i in range(1, 5))


def test_other_objectives_respect_a_mass_limit():
    model = load("bar10").replace(limits={"mass": 4000})
    result = optimize(model, objective="deflection", max_evaluations=60)
    assert result.analysis.mass == pytest.approx(4000, rel=1e-7)
    assert result.objective == result.analysis.deflection


def test_ctrl_c_gives_the_best_design_so_far():
    def interrupt(progress):
        if progress.evaluations > 1000:
            raise KeyboardInterrupt

    result = optimize("tower25", "lsqea", progress=interrupt)
    assert (result.stopped, result.feasible) == ("interrupted", True)
    assert result.objective == pytest.approx(result.history[-1].objective)


def test_a_design_that_fails_its_fresh_analysis_is_not_reported_feasible(monkeypatch):
    problem = sizing_problem("tower25")
    honest = problem._respond
    monkeypatch.setattr(problem, "_respond", lambda X: (honest(X)[0], honest(X)[1] - 0.01))
    result = optimize(problem, "lsqea", max_evaluations=20_000)
    assert result.feasible == (analyze(result.model).max_utilization <= 1 + 1e-9)
    assert result.objective > 232.3


def test_models_that_cannot_be_optimised():
    with pytest.raises(InputError, match="nothing to optimise"):
        optimize(triangle())
    with pytest.raises(UnstableError, match="slide along x"):
        optimize(triangle(defaults={"size": {"min": 1, "max": 2}}, supports=[[1, "y"], [2, "y"]]))
    with pytest.raises(InputError, match="did you mean 'lsqea'"):
        optimize("tower25", "lsqae")


@pytest.mark.parametrize(
    ("name", "objectives", "ends"),
    [
        ("tower25", ["weight", "deflection"], (232.31, 0.30853)),
        ("tower25", ["weight", "deflection", "frequency"], (232.31, 0.30853, -113.9)),
        ("tower25-discrete", ["frequency", "weight"], (-113.3, 239.83)),
    ],
)
def test_fronts(name, objectives, ends):
    front = pareto(name, objectives, points=6)
    F = front.values * [-1 if each == "frequency" else 1 for each in objectives]
    assert len(F) == 6
    assert (F.min(axis=0) <= ends).all()
    assert not any((a <= b).all() for a, b in itertools.permutations(F, 2))
    analysis = analyze(load(name).with_design(front.designs[4]))
    assert analysis.feasible
    assert analysis.weight == front.values[4, objectives.index("weight")]


def test_a_fixed_tie_outside_its_codes_range_in_compression_does_not_stop_the_search():
    tie = {"tie": {"size": False, "section": "CHS 323.9x5"}}
    model = triangle(defaults={"size": {"catalog": "chs-hot"}}, groups=tie, limits={"code": "en-1993"})
    exact, evolved = optimize(model), optimize(model, "lsqea")
    assert (exact.proven, exact.design) == (True, evolved.design)
    assert exact.analysis.groups[1].governing.utilization > 0.8


def test_a_fixed_member_that_fails_leaves_the_others_light():
    tie = {"tie": {"size": False, "section": "CHS 21.3x2.3"}}
    cases = {"snow": {"loads": [[3, 0, -3e5]]}}
    result = optimize(
        triangle(defaults={"size": {"catalog": "chs-hot"}}, groups=tie, cases=cases, limits={"code": "en-1993"})
    )
    assert not result.feasible
    assert 0.8 < result.analysis.groups[1].governing.utilization <= 1


def test_a_cap_on_sections_needs_stock_sizes():
    with pytest.raises(InputError, match="groups can share only stock sizes"):
        optimize(triangle(defaults={"size": {"min": 1e-4, "max": 1}}, limits={"sections": 1}))
