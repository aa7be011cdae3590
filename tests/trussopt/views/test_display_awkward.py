"""Figures keep their units, and failures stay in sight, where features meet."""

import pytest

import trussopt
from tests.pages import Page, triangle
from trussopt.tasks.cutting import marked_sections
from trussopt.views.tables import cases, results, summary, working
from trussopt.views.tables.sheet import cut

STEEL = {"steel": {"E": "210 GPa", "density": 7850, "fy": "355 MPa", "fu": "490 MPa"}}
STIFFEST = {"objective": {"minimize": "deflection"}, "limits": {"mass": 40}}


def test_tolerances_and_their_objective_have_units():
    found = trussopt.assess(triangle(**STIFFEST), {"area": "5 mm^2"}, samples=8)
    assert found.summary()[-1].startswith("Deflection (mm): nominal 1.625,")
    (sheet,) = found.sheets()
    assert (sheet.headings[-1], sheet.rows[0][1]) == ("Effect on deflection (mm)", "±5 mm²")
    assert found.to_dict()["nominal"] == pytest.approx(1.625e-3)
    assert (found.to_dict()["influences"][0]["tolerance"], "shown" in found.to_dict()) == ("±5e-06", False)


def test_a_robust_objective_has_the_unit_of_what_it_measures():
    model = triangle(**STIFFEST, tolerances={"area": "2%", "method": "array", "samples": 8})
    result = trussopt.optimize(model, max_evaluations=20)
    assert summary.best(result.record)[0] == f"Best μ + 1σ {1000 * result.objective:.4g} mm."
    assert results.stages(result.record).headings[2] == "Best μ + 1σ (mm)"


def test_a_broken_deflection_limit_leads_a_larger_one_that_is_met():
    limits = {"displacement": [{"max": "5 mm", "directions": "y"}, {"max": "0.5 mm", "directions": "x"}]}
    record = trussopt.analyze(triangle(limits=limits)).record
    assert "deflection 0.8 mm (case snow, limit 0.5 mm)" in summary.opening(record)[0]


def test_a_vehicles_place_has_its_unit():
    moving = {"path": [1, "apex", 2], "axles": [[0, 30]]}
    assert "at 2.5 m." in Page(trussopt.analyze(triangle(cases={"cart": {"moving": moving}}))._repr_html_()).text


def test_a_small_figure_in_a_large_unit_is_not_taken_for_zero():
    defaults = {"section": "L 30x30x3", "connection": "welded", "role": "chord"}
    model = triangle(materials=STEEL, defaults=defaults, limits={"code": "en-1993"}, display={"section": "m"})
    check = next(c for c in trussopt.analyze(model).checks if c.name == "flexural-torsional buckling")
    rows = {row[0]: row[1:] for row in working.working(check, model.record.display).rows}
    assert rows["J"][1:] == [pytest.approx(57 * 3**3 / 3 * 1e-12, rel=0.25, abs=0), "m⁴"]


def test_a_shortened_envelope_keeps_a_small_thrust():
    loads = [["apex", 1, -30]]
    model = triangle(cases={"snow": {"loads": loads}}, combinations={"a": {"snow": 1}, "b": {"snow": 2}})
    sheet = cut(cases.reaction_envelope(trussopt.analyze(model).record), 2)
    assert [row[:2] for row in sheet.rows] == [("1", "x"), ("2", "y")]


@pytest.mark.parametrize(
    ("profiles", "names"),
    [
        (("round", "square"), ["500 mm², round bar 25.23 mm", "500 mm², square bar 22.36 mm"]),
        (({"gyration": [0.5, 0.5]}, {"gyration": [0.9, 0.5]}), ["500 mm²", "500 mm²"]),
    ],
)
def test_equal_areas_of_different_shapes_are_different_pieces(profiles, names):
    groups = {name: {"profile": each} for name, each in zip(("tie", "rafter"), profiles, strict=True)}
    assert [each.name for each in marked_sections(trussopt.analyze(triangle(groups=groups)).record)[0]] == names


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--case", "crat"], "no case 'crat'"),
        (["--view", "influence:lefft"], "no member lefft"),
        (["--view", "drawing", "--case", "cart"], "no option 'case'"),
        (["--color", "red"], "color must be"),
    ],
)
def test_a_mistyped_plot_is_refused_before_the_search(cli, monkeypatch, options, words):
    triangle(cases={"cart": {"moving": {"path": [1, "apex", 2], "axles": [[0, 30]]}}}).save("m.toml")
    monkeypatch.setattr(trussopt, "optimize", lambda *_, **__: pytest.fail("searched"))
    status, _, error = cli("optimize", "m.toml", "--plot", "p.png", *options)
    assert (status, words in error) == (2, True)
