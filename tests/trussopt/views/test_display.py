"""What people read: units, digits, what comes first, and the working."""

from math import pi

import pytest

import trussopt
from tests.pages import Page, triangle
from trussopt import InputError
from trussopt.reading.display import Display, figure, rounded_down
from trussopt.reading.units import Units
from trussopt.views.report.scene import scene
from trussopt.views.tables import cases, results, schedules, summary, working

STEEL = {"steel": {"E": "210 GPa", "density": 7850, "fy": "355 MPa", "fu": "490 MPa"}}
CHOSEN = {"area": "cm^2", "section": "cm", "displacement": "in", "stress": "N/mm^2", "force": "N"}


def tables(subject):
    return Page(subject._repr_html_()).tables


def opening(model, **options):
    return " ".join(summary.opening(trussopt.analyze(model, **options).record))


@pytest.mark.parametrize(
    ("units", "texts"),
    [
        (("m", "kN", "kg"), ["1,000,000 mm²", "1000 mm", "0.001 MPa"]),
        (("cm", "kgf", "kg"), ["100 mm²", "10 mm", "0.09807 MPa"]),
        (("ft", "kip", "lb"), ["144 in²", "12 in", "0.006944 ksi"]),
        (("inch", "lbf", "lb"), ["1 in²", "1 in", "1 psi"]),
    ],
)
def test_the_defaults_are_what_an_engineer_reads(units, texts):
    assert [Display(Units(*units)).text(1.0, kind) for kind in ("area", "displacement", "stress")] == texts


def test_digits():
    assert [figure(x) for x in (9999.6, 0.99996, 1234567.0, 2.5e12)] == ["10,000", "1", "1,235,000", "2.5e+12"]
    assert [rounded_down(x) for x in (0.99996, 2.3, 0.1 + 0.2)] == [0.9999, 2.3, 0.3]


def test_chosen_units_change_what_is_shown_and_nothing_else():
    plain, chosen = (trussopt.analyze(triangle(**keys)) for keys in ({}, {"display": CHOSEN, "author": "Office"}))
    assert chosen.to_dict() == plain.to_dict()
    assert chosen.model.record.lasting_digest == plain.model.record.lasting_digest
    assert [row[1] for row in tables(chosen)["Groups"]] == ["Area (cm²)", "5", "5"]
    # By virtual work the apex drops 1.575 mm, and it moves 0.4 mm sideways.
    assert tables(chosen)["Largest in each case"] == [
        ["Case", "Displacement (in)", "Tension (N)", "Compression (N)"],
        ["snow", figure(1.625 / 25.4), "20,000", "25,000"],
    ]
    assert tables(chosen.model)["Materials"][0][1] == "E (N/mm²)"


@pytest.mark.parametrize(
    ("display", "words"),
    [
        ({"area": "mm"}, "display.area: 'mm' is not a unit of area"),
        ({"stres": "MPa"}, "did you mean 'stress'"),
        ({"force": 1}, "display.force"),
    ],
)
def test_a_bad_unit_is_named(display, words):
    with pytest.raises(InputError, match=words):
        triangle(display=display)


@pytest.mark.parametrize("suffix", [".toml", ".json", ".xlsx"])
def test_display_and_the_title_block_are_saved(tmp_path, suffix):
    keys = {"display": CHOSEN, "project": "=1+1", "author": "[A]", "checker": "true", "revision": "01"}
    triangle(**keys).save(tmp_path / f"m{suffix}")
    assert keys.items() <= trussopt.load(tmp_path / f"m{suffix}").to_dict().items()


def test_a_deck_says_that_it_drops_them(cli):
    triangle(display=CHOSEN, revision="A").save("m.toml")
    assert "`display`, the title block" in cli("convert", "m.toml", "m.bdf")[2]


def test_a_limit_missed_by_a_hair_reads_as_missed():
    analysis = trussopt.analyze(model := triangle(limits={"displacement": [{"max": "1.57499 mm", "directions": "y"}]}))
    assert tables(analysis)["Limits"][1][:4] == ["displacement (mm)", "1.575", "1.57499", "1.000006"]
    assert "deflection 1.575 mm (case snow, limit 1.57499 mm)" in opening(model)


def test_the_headline_deflection_is_in_service():
    combinations = {"uls": {"snow": 2}, "sls": {"snow": 1}}
    served = triangle(combinations=combinations, limits={"strength_cases": ["uls"]})
    assert "deflection 1.625 mm (case sls)" in opening(served)
    assert "3.25 mm (case uls, which is for strength)" in opening(triangle(combinations=combinations))


def test_frequencies_lead_only_when_asked_for():
    limited = triangle(limits={"frequency": [{"mode": 1, "min": 1}]})
    assert ["Hz" in each for each in (opening(triangle()), opening(triangle(), modes=1), opening(limited))] == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(("limit", "shown"), [(400, [0.0, 0.0]), (100, [1.5, 1.5])])
def test_slenderness_colours_an_idle_member_only_if_it_fails(limit, shown):
    nodes = [[1, 0, 0], [2, 4, 0], ["apex", 2, 1.5], [3, 2, 0]]
    members = [[1, 1, 3, "tie"], [2, 3, 2, "tie"], [3, 1, "apex", "tie"], [4, 2, "apex", "tie"], [5, 3, "apex", "post"]]
    post = {"area": "1200 mm^2", "profile": "square", "slenderness": limit}  # r = 10 mm
    analysis = trussopt.analyze(triangle(nodes=nodes, members=members, groups={"post": post}))
    assert analysis.utilizations[5] == pytest.approx(150 / limit)
    assert [view["utilizations"][4] for view in scene(analysis.record)["views"][:2]] == shown
    sheet = schedules.schedule(analysis.record, 10)
    assert sheet.rows[4][-3:] == ("no force" if limit > 150 else "slenderness", None, f"150/{limit}")
    assert (4 in sheet.failing) == (limit < 150)
    assert tables(analysis)["Limits"][-1][:3] == ["slenderness", "150", str(limit)]


@pytest.mark.parametrize(
    ("limits", "K", "critical", "curve"),
    [
        ({"code": "en-1993"}, "Kz", "Ncr,z", "curve c"),
        ({"code": "aisc-360-lrfd"}, "Ky", "Pe", "the elastic curve (E3-3)"),
        ({"code": "aisc-asd-1989"}, "Ky", "Pe", "the elastic curve (E2-2)"),
        ({"buckling_safety": 2}, "K2", "Pe", "Euler's curve"),
    ],
)
def test_buckling_shows_its_length_factor_critical_load_and_curve(limits, K, critical, curve):
    defaults = {"area": "2500 mm^2", "profile": "square", "effective_length": [0.8, 0.9]}
    analysis = trussopt.analyze(triangle(materials=STEEL, defaults=defaults, limits=limits)).record
    (sheet,) = (s for group in working.of_groups(analysis, 9) for s in group if "buckling" in s.title)
    values = {row[0]: row[2] for row in sheet.rows}
    euler = pi**2 * 210 * 50**4 / 12 / (0.9 * 2500) ** 2
    assert [values[key] for key in ("L", K, critical, "force")] == pytest.approx([2500, 0.9, euler, 25])
    assert curve in " ".join(row[1] for row in sheet.rows)
    assert values["utilisation"] == pytest.approx(25 / values["capacity"])


@pytest.mark.parametrize("name", ["roof", "road-bridge", "lattice-tower", "braced-bay"])
def test_the_schedule_agrees_with_each_groups_check(name):
    analysis = trussopt.analyze(name, modes=0).record
    names, named = (dict(zip(analysis.areas, each, strict=True)) for each in analysis.verdict.governing)
    checks = [c for c in results.strength_checks(analysis) if 1e-9 < c.utilization <= 1]
    assert checks
    assert [(names[c.member], named[c.member]) for c in checks] == [(c.name, c.case) for c in checks]


def test_hundreds_of_combinations_print_as_envelopes(cli):
    combinations = {f"c{i}": {"snow": (i - 100) / 200} for i in range(301)}
    (model := triangle(combinations=combinations)).save("m.toml")
    status, out, _ = cli("analyze", "m.toml")
    assert (status, len(out.splitlines()) < 50) == (0, True)
    rows = [line.split() for line in out.splitlines()]
    for row in "tie 20 c300 -10 c0", "rafter 12.5 c0 -25 c300", "2 y 15 c300 -7.5 c0":
        assert row.split() in rows
    assert cli("analyze", "m.toml", "--verbose")[1].count("\nc") == 301
    assert list(cases.force_envelope(trussopt.analyze(model).record, by_group=False).rows)[2][0] == "right"


def test_the_stages_come_on_request(cli):
    triangle().save("m.toml")
    assert ["Stage" in cli("optimize", "m.toml", *more)[1] for more in ([], ["-v"])] == [False, True]
