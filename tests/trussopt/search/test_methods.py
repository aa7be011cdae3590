"""What every method must do, whatever the problem."""

import math
import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from tests.models import reaching, triangle
from trussopt import LSQEA, AskTell, Between, Choice, Discrete, Equals, InputError, Integer, Problem, Real, optimize
from trussopt.search.fitness import Fitness
from trussopt.search.methods import METHODS

every_method = pytest.mark.parametrize("method", ["auto", *METHODS])


def small(method, **settings):
    return method if method == "auto" else replace(METHODS[method](), population=20, **settings)


def solve(problem, method, budget=1500, **more):
    return optimize(problem, small(method), max_evaluations=budget, **more)


def arrives(optimum):
    return lambda state: state.feasible and state.objective <= optimum + 1e-6 * abs(optimum)


def mixed(seen=None):
    def cost(x, n, d, alloy):
        if seen is not None:
            seen.append((x, n, d, alloy))
        return (x - 0.3) ** 2 + (n - 7) ** 2 + abs(d - 0.25) + (alloy != "ss_303")

    variables = {
        "x": Real(0, 1),
        "n": Integer(5, 9),
        "d": Discrete([0.2, 0.25, 0.9]),
        "alloy": Choice(["al_7075", "ss_303", "ti"]),
    }
    return Problem(variables, cost, {"band": Between(lambda x, **_: x, 0.4, 0.8)})


@every_method
def test_failed_designs_are_counted_and_avoided(method):
    result = solve(Problem({"x": Real(-5, 5)}, lambda x: math.nan if x < 0 else (x - 1) ** 2), method, 600)
    assert result.design["x"] == pytest.approx(1, abs=0.02)
    assert result.failures > 0


@every_method
def test_an_impossible_constraint_is_named(method):
    result = solve(Problem({"x": Real(0, 1)}, lambda x: x, {"at least two": lambda x: 2 - x}), method)
    assert (result.feasible, result.design["x"]) == (False, pytest.approx(1, abs=0.01))
    assert result.unmet[0].startswith("at least two is broken by 1")


@every_method
def test_a_mechanism_counts_as_infeasible(method):
    shape = {"y": {"min": -1, "max": 1, "step": 1, "sets": [[3, "y", 1]]}}
    defaults = {"size": {"values": [1e-4, 1e-3]}, "allowable_tension": 1e8, "allowable_compression": 1e8}
    result = solve(triangle(defaults=defaults, shape=shape, nodes=[[1, 0, 0], [2, 4, 0], [3, 2, 0]]), method, 100)
    assert result.feasible
    assert abs(result.design["y"]) == 1
    assert result.failures > 0


@every_method
def test_only_allowed_values_are_evaluated(method):
    result = solve(mixed(seen := []), method, 1000)
    assert result.design == {"x": pytest.approx(0.4, abs=0.01), "n": 7, "d": 0.25, "alloy": "ss_303"}
    assert result.feasible
    x, n, d, alloy = map(set, zip(*seen, strict=True))
    assert (n, d, alloy) == ({5, 6, 7, 8, 9}, {0.2, 0.25, 0.9}, {"al_7075", "ss_303", "ti"})
    assert {type(each) for each in n} == {int}
    assert 0 <= min(x) <= max(x) <= 1
    assert len(seen) == result.evaluations


@every_method
def test_choices_are_equally_likely_at_the_start(method):
    firsts = Counter()
    for seed in range(12):
        optimize(mixed(seen := []), small(method), seed=seed, max_evaluations=100 if method == "auto" else 21)
        firsts.update(design[3] for design in seen[:20])
    assert min(firsts.values()) > 60


@every_method
def test_nothing_is_evaluated_outside_the_bounds(method):
    def cost(x, y):
        assert 0.1 <= x <= 0.7
        assert -3 <= y <= 1e-3
        return x - y

    assert solve(Problem({"x": Real(0.1, 0.7), "y": Real(-3, 1e-3)}, cost), method, 2000).objective == pytest.approx(
        0.099, abs=0.02
    )


@every_method
def test_the_scale_and_sign_of_the_objective_do_not_matter(method):
    def design(scale, shift=0):
        problem = Problem(
            {"x": Real(0, 2), "n": Integer(0, 5)},
            lambda x, n: scale * ((x - 1.2) ** 2 + (n - 2) ** 2 + shift),
            vectorized=True,
        )
        return solve(problem, method, 600).design

    expected = design(1, 1)
    for other in design(1e-6, 1), design(1e6, 1), design(1, -9):
        assert other == pytest.approx(expected, abs=1e-4)
    assert 0 <= design(0)["x"] <= 2


@every_method
def test_one_variable_and_one_value(method):
    assert solve(Problem({"x": Real(2, 2)}, lambda x: x), method).design == {"x": 2}
    result = solve(Problem({"n": Integer(1, 9), "d": Discrete([4])}, lambda n, d: abs(n - d)), method)
    assert (result.design, result.evaluations <= 9 + 1) == ({"n": 4, "d": 4}, True)


@every_method
@pytest.mark.parametrize("budget", [1, 7, 53])
def test_a_budget_is_never_exceeded(method, budget):
    result = optimize(mixed(seen := []), method, max_evaluations=budget)
    assert len(seen) == result.evaluations == budget
    assert result.stopped == f"used the budget of {budget} evaluations"
    assert optimize("bar10-discrete", method, max_evaluations=min(budget, 7)).evaluations <= budget


@every_method
def test_an_equality_and_a_maximum(method):
    limits = {"sum": Equals(lambda x, y: x + y, 1, tolerance=1e-3)}
    problem = Problem({"x": Real(0, 1), "y": Real(0, 1)}, lambda x, y: x * y, limits, vectorized=True, maximize=True)
    result = solve(problem, method, 8000, progress=reaching(0.24, -1))
    assert result.feasible
    assert result.objective == pytest.approx(0.25, abs=0.02)


@every_method
def test_no_global_random_state_is_used(method):
    states = random.getstate(), np.random.get_state()[1].tolist()  # noqa: NPY002
    first, again, other = (solve(mixed(), method, 200, seed=seed).history for seed in (4, 4, 5))
    assert first == again != other
    assert states == (random.getstate(), np.random.get_state()[1].tolist())  # noqa: NPY002


@every_method
def test_ask_and_tell_takes_the_same_steps(method):
    problem = mixed()
    search = AskTell(problem.variables, {"band": (0.4, 0.8)}, small(method), max_evaluations=300)
    while designs := search.ask():
        assert search.ask() == designs
        search.tell(problem.evaluate([problem.space.row(d) for d in designs])[0], [[d["x"]] for d in designs])
    assert search.result().history == solve(problem, method, 300).history


def test_a_wrong_tell_can_be_put_right():
    search = AskTell({"x": Real(0, 1)}, ["a", "b"], LSQEA(population=4))
    with pytest.raises(InputError, match="expected 4 objectives and 4 rows of 2"):
        search.tell([1, 2, 3, 4], [[0] * 4] * 2)
    search.tell([1, None, -3, 4], [[0, 0], [0, 0], [0, 1], [0, 0]])
    assert (search.result().objective, search.result().failures) == (1, 1)


def test_no_discrete_design_is_evaluated_twice():
    seen = []
    problem = Problem(
        dict.fromkeys("abc", Integer(0, 30)), lambda a, b, c: seen.append((a, b, c)) or abs(a * b - 17 * c - 5)
    )
    result = optimize(problem, "lsqea", max_evaluations=3000)
    assert seen.pop() == tuple(result.design.values())  # the final check
    assert len(set(seen)) == len(seen) == 2999


def test_the_rotation_gate_keeps_to_its_limit_and_both_rules_work():
    from trussopt.search.operators import rotate

    rng = np.random.default_rng(0)
    genes = rng.random((50, 6))
    for differential in True, False:
        assert 0.045 < np.abs(rotate(rng, genes, np.arange(1, 50), differential) - genes[1:]).max() / 2 <= 0.05 + 1e-12
    assert optimize("g09", LSQEA(rotation="uniform"), max_evaluations=20_000).objective < 700


def test_an_experiment_finds_a_mixture_that_it_never_tried():
    from trussopt.search.operators import experiments
    from trussopt.search.run import Run

    problem = Problem(dict.fromkeys("abcde", Real(0, 1)), lambda a, b, c, d, e: a - b + c + d + e, vectorized=True)
    run, pool = Run(problem, 0), np.array([[1.0] * 5, [0.0] * 5])
    found = run.drive(experiments(Fitness(problem, run.rng), pool, pool, 1))
    assert found.X[0].tolist() == [0, 1, 0, 0, 0]
    assert found.objectives[0] < found.objectives[1]
    assert run.evaluations == 8 + 1


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("sandgren-vessel", 7199.636),
        ("ragsdell-beam", 5.67334),
        ("g01", -15),
        ("g07", 24.30621),
        ("g09", 680.6301),
        ("g10", 7049.248),
    ],
)
def test_auto_without_gradients(name, optimum):
    result = optimize(name, max_evaluations=12_000, progress=arrives(optimum))
    assert (result.feasible, result.objective) == (True, pytest.approx(optimum, rel=1e-5))


def test_a_small_discrete_space_is_searched_whole_and_a_rough_valley_to_its_end():
    assert optimize("ragsdell-beam").proven
    assert optimize("gear-train", progress=arrives(2.700857e-12)).objective == pytest.approx(2.700857e-12, 1e-6, 0)


@pytest.mark.parametrize("settings", [{"population": 1}, {"mutation_rate": 2}, {"generations": 0.5}, {"rotation": "x"}])
def test_bad_settings_are_named(settings):
    with pytest.raises(InputError, match=f"LSQEA: {next(iter(settings))} must be"):
        LSQEA(**settings)
