import numpy as np
import pytest

from benchmarks.grids import grid
from benchmarks.joints import without
from benchmarks.resizing import Resizing
from tests.designs.test_sizing import everything
from tests.models import reaching
from trussopt import generators, load, optimize, sizing_problem
from trussopt.search import gradient_based, restarts
from trussopt.search.turns import shared


@pytest.mark.parametrize(("sizes", "modules"), [("continuous", 7), ("chs-hot", 5)])
def test_lighter_than_iterated_resizing_within_80_analyses(sizes, modules):
    model = grid(modules, sizes)
    lighter = 0.95 * Resizing(model).solve()[0]
    result = optimize(model, max_evaluations=80, progress=reaching(lighter))
    assert (result.feasible, len(result.design)) == (True, 8 * modules**2)
    assert result.objective < lighter


def eight_panel_roof():
    frame, keys = generators.pratt(24, 2, 8, end_depth=1, zones=2), without(load("roof"), "joints").to_dict()
    loads = {"dead": -3, "snow": -4.8, "wind": 4.2}
    return frame.model(
        **{key: keys[key] for key in ("units", "materials", "combinations", "limits")},
        defaults=keys["defaults"] | {"section": "SHS 120x120x6.3"},
        groups={f"bottom {zone}": {"effective_length": [1, 2]} for zone in (1, 2)},
        cases={name: {"loads": frame.loads([0, load]), "self_weight": name == "dead"} for name, load in loads.items()},
    )


@pytest.mark.parametrize("name", ["bar72", "bar72-frequency", "tower25", "bar72-discrete", "roof"])
def test_the_dual_method_comes_near_the_dense_ones(name, monkeypatch):
    model = eight_panel_roof() if name == "roof" else load(name)
    expected = optimize(model, max_evaluations=30, progress=lambda state: state.stage == "proof").objective
    monkeypatch.setattr(restarts, "step_effort", lambda *_: np.inf)
    monkeypatch.setattr(shared, "TABLED", 0)
    monkeypatch.setattr(restarts.Restarts, "_by_sqp", None)
    result = optimize(model, max_evaluations=100, progress=reaching(1.03 * expected))
    assert result.feasible
    assert result.objective == pytest.approx(expected, rel=0.03)


def test_sizes_too_many_for_one_model_are_annealed_in_parts_while_that_gains(monkeypatch):
    monkeypatch.setattr(shared, "MOST_ANNEALED", 64)
    monkeypatch.setattr(gradient_based, "PATIENCE", 1e8)
    result = optimize(model := grid(3, "chs-hot"))
    assert (result.feasible, result.stopped.startswith("converged")) == (True, True)
    assert {"dual method", "annealing"} <= {stage.name for stage in result.stages}
    assert result.objective <= Resizing(model).solve()[0]


def test_a_cap_on_sections_and_a_mass_limit():
    model = grid(4, "chs-hot")
    limits = model.to_dict()["limits"]
    capped = optimize(model.replace(limits=limits | {"sections": 3}), progress=lambda state: state.stage == "annealing")
    assert (capped.feasible, len(set(capped.design.values()))) == (True, 3)
    heavy = grid(6).replace(limits=grid(6).to_dict()["limits"] | {"mass": 2000})
    stiffest = optimize(
        heavy, objective="deflection", progress=lambda state: state.stage == "polish", max_evaluations=70
    )
    assert (stiffest.feasible, stiffest.analysis.mass) == (True, pytest.approx(2000, rel=0.01))


def test_adjoint_slopes_equal_the_dense_ones():
    problem = sizing_problem(everything().replace(shape=None))
    probe = problem.probe(problem.start)
    model = problem.resizing(probe, np.arange(probe.starts[0], len(probe.rows)))
    expected = probe.slopes(np.arange(1), model.rows)
    expected[0] /= probe.pieces[0]
    assert model.stiffness + model.mass == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("name", ["roof", "footbridge"])
def test_never_heavier_than_iterated_resizing(name):
    model = without(load(name), "joints")
    resized = Resizing(model).solve()[0]
    assert optimize(model, max_evaluations=60, progress=reaching(resized)).objective <= resized
