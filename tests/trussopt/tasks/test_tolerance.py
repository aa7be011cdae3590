import itertools
import json
from pathlib import Path

import numpy as np
import pytest

from designs.published import PROBLEMS
from designs.sizing.deviations import TrussBox
from designs.tolerance.vertices import every_vertex, search_vertices
from tests.designs.test_sizing import everything
from tests.models import reaching, triangle
from trussopt import (
    Between,
    InputError,
    Problem,
    Real,
    Spring,
    WeldedBeam,
    analyze,
    assess,
    assign_tolerances,
    load,
    optimize,
    plot,
    robust_problem,
    sizing_problem,
)


def free_spring():
    """Sandgren's spring with all three variables continuous."""
    published = PROBLEMS["sandgren-spring"].build()
    objective, *limits = published._functions.values()
    variables = {"N": Real(5, 20), "d": Real(0.207, 0.5), "D": Real(1, 3)}
    return Problem(variables, objective, dict(zip(published.constraint_names, limits, strict=True)), vectorized=True)


@pytest.mark.parametrize(
    ("tolerance", "expected"), [("0.1%", 2.6507), ("1%", 3.0076), ("2%", 3.5164), ("2.1%", 3.5840)]
)
def test_the_spring_on_l9(tolerance, expected):
    problem = robust_problem(free_spring(), tolerance)
    result = optimize(problem, max_evaluations=3000)
    assert len(problem.points) == 9
    assert (result.feasible, result.objective) == (True, pytest.approx(expected, abs=6e-5))


def test_the_array_misses_a_corner_of_the_spring_and_then_fails():
    result = optimize(robust_problem(free_spring(), "2.1%"), max_evaluations=3000)
    assert (result.feasible, result.assessment.feasible, result.assessment.exhaustive) == (True, False, True)
    assert "Worst case" in result.assessment.summary()[1]
    assert set(map(abs, result.assessment.worst_point.values())) == {1}
    assert not optimize(free_spring(), tolerances="2.1%", max_evaluations=3000).feasible
    assert not optimize(robust_problem(free_spring(), "2.2%"), max_evaluations=3000).feasible


@pytest.mark.parametrize("share", [0.001, 0.005, 0.01, 0.05, 0.1])
def test_g01_on_l27(share):
    problem = robust_problem("g01", f"{100 * share}%")
    result = optimize(problem, max_evaluations=4000, progress=reaching(-15 * (1 - 2.5 * share)))
    rows = np.array(list(result.design.values())) * (1 + share * problem.points)
    assert (len(rows), result.feasible) == (27, True)
    assert PROBLEMS["g01"].build().evaluate(rows)[1].max() <= 1e-12
    assert result.objective < -15 * (1 - 2.5 * share)


def test_tgaoa():
    result = optimize(robust_problem(free_spring(), "1%"), "htga", max_evaluations=20_000)
    assert result.feasible
    assert 3.0075 < result.objective < 3.3


def test_yield_against_a_closed_form():
    """The sum of two uniform deviations is triangular."""
    problem = Problem(
        {"x": Real(0, 2), "load": Real(1, 1)}, lambda x, load: x + load, {"sum": lambda x, load: x + load - 2.1}, True
    )
    found = assess(problem, {"x": "10%", "load": 0.1}, {"x": 1.0})
    assert found.yield_interval[0] < 0.875 < found.yield_interval[1] < found.yield_interval[0] + 0.005
    assert (found.mean, found.deviation) == pytest.approx((2, 0.1 * (2 / 3) ** 0.5), abs=1e-3)
    assert (found.worst_objective, found.worst_value, found.failing_vertices) == pytest.approx((2.2, 0.1, 1))
    assert [each.name for each in assess(problem, {"x": 0.01, "load": 0.1}, {"x": 1.0}).influences] == ["load", "x"]


def test_a_worst_case_inside_the_box_is_not_passed():
    problem = Problem({"x": Real(0, 2)}, lambda x: x, {"resonance": lambda x: 1e-4 - (x - 1.03) ** 2}, True)
    found = assess(problem, "10%", {"x": 1.0})
    assert (found.feasible, found.failing_vertices) == (False, 0)
    assert not optimize(
        Problem({"x": Real(1, 1)}, lambda x: x, {"resonance": lambda x: 1e-4 - (x - 1.03) ** 2}, True), tolerances="10%"
    ).feasible


@pytest.mark.long
def test_the_tower_with_five_percent_on_its_areas(cli):
    load("tower25").replace(tolerances={"area": "5%"}).save("m.toml")
    status, out, _ = cli("optimize", "m.toml", "--json", "r.json", "--save", "sized.toml", "--report", "r.html")
    result = json.loads(Path("r.json").read_text())
    assert status == 0
    assert "All 256 vertices and 100,000 random samples were checked: every limit is met" in out
    x, problem = np.array(list(result["design"].values())), sizing_problem("tower25")
    points = np.vstack([every_vertex(8), np.random.default_rng(7).uniform(-1, 1, (100_000, 8))])
    assert -1e-6 < problem.evaluate(x * (1 + 0.05 * points))[1].max() <= 0
    assert result["objective"] == pytest.approx(245.348, abs=1e-3)
    assert cli("analyze", "sized.toml")[0] == 0
    nominal = optimize("tower25", progress=reaching(232.3094)).model
    assert assess(nominal, "5%").yield_ == pytest.approx(0.021, abs=0.003)
    nominal.save("nominal.toml")
    assert cli("analyze", "nominal.toml", "--tolerance", "area=5%", "--plot", "t.png", "--view", "tolerances")[0] == 1


def test_each_kind_of_deviation_equals_a_changed_model():
    table = {
        "area": {"a": "4%", "b": 1e-5},
        "E": "10%",
        "strength": "8%",
        "loads": {"wind": "20%"},
        "shape": {"rise": "5 cm"},
    }
    model = everything().with_design(dict.fromkeys("abcd", 1e-3))
    box = TrussBox(sizing_problem(model), model.replace(tolerances=table).record.brief.tolerances)
    x, D = box.problem.start, box.sizes[None] * [1, -1, -1, -1, 1, 1]
    changed = model.with_design({"a": 1.04e-3, "b": 0.99e-3, "rise": 1.55}).to_dict()
    changed["materials"]["steel"] |= {"E": 180e9, "fy": 0.92 * 355e6, "fu": 0.92 * 510e6}
    changed["defaults"]["allowable_tension"] *= 0.92
    changed["cases"]["wind"] = {"loads": [[4, 2.4e4, -6e4]], "temperatures": [[6, 48]]}
    other = sizing_problem(model.replace(**changed))
    expected = other.probe(other.start).constraints
    assert box.around(x, D)[1][0] == pytest.approx(expected, abs=1e-9)
    assert box.confirm(x, D)[0] == pytest.approx(expected, abs=1e-9)


def test_sensitivities_find_the_worst_of_many_vertices(monkeypatch):
    from designs.tolerance import vertices

    model = load("bar52-discrete").replace(tolerances={"area": "10%", "loads": "5%"})
    box = TrussBox(sizing_problem(model), model.record.brief.tolerances)
    x = box.problem.space.from_unit(np.random.default_rng(0).uniform(0.2, 0.8, 12))
    whole = search_vertices(box, x, box.sizes)
    monkeypatch.setattr(vertices, "affordable", lambda _: 300)
    chosen = search_vertices(box, x, box.sizes)
    assert (whole.exhaustive, chosen.exhaustive, len(whole.signs)) == (True, False, 8192)
    assert chosen.constraints.max() == whole.constraints.max()


def test_stock_sizes_under_tolerances_against_enumeration():
    sizes = [2e-4, 2.2e-4, 2.4e-4, 2.6e-4, 3e-4, 3.4e-4]
    model = triangle(defaults={"size": {"values": sizes}, "allowable_tension": 1e8, "allowable_compression": 1e8})
    for method in "auto", "lsqea":
        result = optimize(model, method, tolerances={"area": "5%", "loads": "10%"})
        assert result.design == {"tie": 2.4e-4, "rafter": 3e-4}  # 20 and 25 kN × 1.1 / 0.95
        assert analyze(result.model).max_utilization == pytest.approx(25e3 * 1.1 / 0.95 / 3e4)


def gap():
    return Problem(
        {"a": Real(1, 5), "b": Real(1, 2)}, lambda a, b: a, {"gap": Between(lambda a, b: a - b, 1, 1.6)}, True
    )


def test_the_widest_and_the_cheapest_tolerances():
    """a ± s less b ± t fits a band 0.6 wide if s + t <= 0.3; 4/s + 1/t is then least at s = 2t."""
    widest = assign_tolerances(gap(), {"a": 1.0, "b": 1.0}, max_evaluations=2000)
    assert widest.tolerances == pytest.approx({"a": 0.15, "b": 0.15}, rel=1e-4)
    assert widest.design["a"] - widest.design["b"] == pytest.approx(1.3)
    cheapest = assign_tolerances(gap(), {"a": 1.0, "b": 1.0}, costs={"a": 4}, max_evaluations=2000)
    assert (cheapest.tolerances, cheapest.objective) == (
        pytest.approx({"a": 0.2, "b": 0.1}, rel=1e-3),
        pytest.approx(30),
    )
    kept = assign_tolerances(gap(), 1.0, design={"a": 3.1, "b": 2}, max_evaluations=2000)
    assert kept.tolerances["a"] == pytest.approx(0.05, rel=1e-4)
    assert widest.assessment.feasible
    assert "Tolerances found" in widest._repr_html_()
    assert plot(widest).axes[1].patches


def test_the_tolerances_command(cli):
    status, out, _ = cli(
        "tolerances",
        "tower25",
        "--keep-design",
        "--tolerance",
        "area=20%",
        "--max-evaluations",
        300,
        "--save",
        "m.toml",
    )
    assert (status, "Tolerances found" in out) == (0, True)
    assert analyze("m.toml").max_utilization == pytest.approx(1, abs=1e-5)
    assert cli("optimize", "g09", "--tolerance", "1%", "--robust", 1, "--max-evaluations", 500)[0] == 0


def test_parts():
    beam = WeldedBeam(load="10 kN", length="300 mm", allowable_shear="90 MPa", allowable_bending="160 MPa")
    sizes = {"weld_size": 6, "weld_length": 100, "depth": 120, "width": 10}

    def check(beam=beam, tolerances=None, **changes):
        return beam.check(tolerances=tolerances, **{name: f"{size} mm" for name, size in (sizes | changes).items()})

    heavier = WeldedBeam(load="11 kN", length="300 mm", allowable_shear="90 MPa", allowable_bending="160 MPa")
    expected = max(
        check(heavier, weld_size=h, depth=t).checks[0].utilization
        for h, t in itertools.product((5.5, 6.5), (118.8, 121.2))
    )
    assert check(tolerances={"weld_size": "0.5 mm", "depth": "1%", "load": "10%"}).checks[
        0
    ].utilization == pytest.approx(expected)

    spring, tolerances = Spring(max_load="90 N", travel="50 mm"), {"wire_diameter": "0.01 mm", "free_length": "1%"}
    robust = spring.size(max_evaluations=3000, tolerances=tolerances)
    assert robust.feasible
    assert spring.check(tolerances=tolerances, **robust.design).feasible
    assert not spring.check(tolerances=tolerances, **spring.size(max_evaluations=3000).design).feasible


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"area": 5}, 'no area; a percentage is written "5%"'),
        ({"area": "120%"}, "under 100%"),
        ({"loads": 0.1}, "tolerances.loads: must be a percentage"),
        ({"area": {"tei": "1%"}}, "did you mean 'tie'"),
        ({"shape": "1 mm"}, "the model has none"),
        ({"areas": "1%"}, "did you mean 'area'"),
        ({}, "at least one"),
    ],
)
def test_mistakes_are_named(table, words):
    with pytest.raises(InputError, match=words):
        triangle(tolerances=table)
