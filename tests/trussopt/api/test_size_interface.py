"""Units, keywords, files and the command, which the three kinds of part share."""

import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.models import ROOT
from trussopt import InputError, Spring, Vessel, WeldedBeam
from trussopt.cli import main
from trussopt.tasks.parts import keys

SAMPLES, DOCS = ROOT / "tests" / "samples", ROOT / "docs" / "reference" / "components.md"
SPRING, VESSEL = str(SAMPLES / "spring-format-1.toml"), str(SAMPLES / "vessel-format-1.json")
GIVEN = {"wire_diameter": "2 mm", "mean_diameter": "20 mm", "active_coils": 10, "free_length": "75 mm"}


@pytest.fixture
def size(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["size", *map(str, arguments)])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("kind", "metric", "inch", "shared"),
    [
        (
            Spring,
            {"max_load": "88.96443230521 N", "travel": "5.08 cm"},
            {"max_load": "20 lbf", "travel": "2 in"},
            {"wire_sizes": "1.8, 2, 2.2 mm", "coil_step": 0.5, "diameter_step": "0.1 mm", "length_step": "0.02 in"},
        ),
        (
            Vessel,
            {"pressure": "1.3789514586336 MPa", "volume": "2831.6846592 L"},
            {"pressure": "200 psig", "volume": "100 ft^3"},
            {"allowable_stress": "138 MPa", "plates": "8, 10, 12 mm", "diameter_step": "4 in", "steps": False},
        ),
        (
            WeldedBeam,
            {"load": "4.4482216152605 kN", "length": "0.3048 m", "bar_price": "3051.1872047366 /m^3"},
            {"load": "1 kip", "length": "1 ft", "bar_price": "0.05 /in^3"},
            {"allowable_shear": "90 MPa", "allowable_bending": "160 MPa", "min_weld_size": "4 mm", "max_width": "8 mm"}
            | {"weld_size_step": "4 mm", "width_step": "4 mm", "depth_step": "2 cm", "weld_length_step": "2 cm"},
        ),
    ],
)
def test_units_change_nothing(kind, metric, inch, shared):
    one, other = kind(**metric, **shared), kind(**inch, **shared, units="inch")
    a, b = one.size(), other.size()
    assert a.feasible
    assert b.feasible
    assert a.design == pytest.approx({name: x * (25.4 if x.unit else 1) for name, x in b.design.items()}, rel=1e-4)
    used = [{check.name: check.utilization for check in each.check(**a.design).checks} for each in (one, other)]
    assert used[0] == pytest.approx(used[1], rel=1e-9)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_lod": "1 N"}, "unknown key 'max_lod'; did you mean 'max_load'"),
        ({"max_load": None}, "max_load: is missing"),
        ({"max_load": 80}, "max_load: 80 needs its unit, as in '80 N' or '80 lbf'"),
        ({"max_load": "8e1"}, "needs its unit"),
        ({"max_load": "20 lb"}, "lb and kg are masses"),
        ({"max_load": "1,5 N"}, "is not a number"),
        ({"max_load": "1 000 N"}, "is not a number"),
        ({"max_load": float("nan")}, "not a finite number"),
        ({"max_load": True}, "is not a number"),
        ({"travel": "1/0 in"}, "travel: "),
        ({"wire_sizes": "1,5 mm"}, "space after each comma"),
        ({"wire_sizes": [1, 2]}, "wire_sizes: entry 1: 1 needs its unit"),
        ({"wire_sizes": []}, "give a list"),
        ({"material": "musik"}, "did you mean 'music'"),
        ({"units": "imperial"}, "units: there is no choice"),
        ({"set_removed": "no"}, "must be true or false"),
        ({"safety_factor": 0.8}, "safety_factor: must be from 1"),
        ({"overrun": "15 %"}, "should be a plain number"),
    ],
)
def test_bad_keywords_name_the_key_and_the_cause(keywords, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Spring(**{"max_load": "80 N"} | keywords)


def test_numpy_and_pint_values_are_read():
    import pint

    plain = Spring(max_load="80 N").check(**GIVEN)
    other = Spring(max_load=pint.Quantity(0.08, "kN")).check(**GIVEN | {"active_coils": np.int64(10)})
    assert other.to_dict() == plain.to_dict()


def test_a_part_can_be_rebuilt_from_its_inputs_and_survives_pickling():
    spring = Spring(max_load="80 N", title="<b>x</b>")
    part = pickle.loads(pickle.dumps(spring.check(**GIVEN)))
    again = Spring(**json.loads(json.dumps(part.to_dict()))["inputs"]).check(**part.design)
    assert again.checks == part.checks
    assert [sheet.title for sheet in part.sheets()] == ["Inputs", "Design", "Limits", "Derived values", "Not checked"]
    assert "&lt;b&gt;x" in part._repr_html_()


def test_the_verdict_turns_at_one_part_in_a_billion():
    parts = [Spring(max_load="80 N", max_free_length=f"{75 / (1 + e)} mm").check(**GIVEN) for e in (5e-10, 2e-9)]
    assert [part.feasible for part in parts] == [True, False]
    assert "1.000000002" in parts[1].verdict


def test_the_kept_spring_file_is_sized(size):
    status, out, err = size("spring", SPRING, "--json", "-")
    result = json.loads(out)
    assert (status, err, result["format"], result["title"]) == (0, "", 1, "Ventilfeder für Pumpe 2")
    assert result["derived"]["rate"] == pytest.approx(95 / 12.5, rel=1e-4)
    assert result["design"]["active_coils"] % 0.25 == 0
    assert result["inputs"]["peened"] is True


def test_the_kept_vessel_file_is_checked_and_options_override_it(size, tmp_path):
    status, out, _ = size("vessel", VESSEL)
    assert status == 0
    assert "420.1 " in out  # 420.168, on the safe side
    saved, report = tmp_path / "a.json", tmp_path / "a.html"
    status, out, _ = size("vessel", VESSEL, "--shell-thickness", "7/16 in", "--json", saved, "--report", report)
    assert status == 1
    assert json.loads(saved.read_text())["feasible"] is False
    assert "A LIMIT IS NOT MET" in out
    assert "A LIMIT IS NOT MET" in report.read_text(encoding="utf-8")


def test_a_file_of_format_1_has_only_the_steps_that_it_names(size, tmp_path):
    old, asked = (json.loads(size("spring", SPRING, *more, "--json", "-")[1]) for more in ([], ["--steps"]))
    (path := tmp_path / "a.toml").write_bytes(Path(SPRING).read_bytes().replace(b"format = 1", b"format = 2"))
    assert (old["inputs"]["length_step"], asked["inputs"]["length_step"]) == ("0 mm", "0.1 mm")
    assert json.loads(size("spring", path, "--json", "-")[1]) == asked
    assert "--steps" in size("spring", SPRING)[1]


def test_the_verdict_and_the_order_come_first_and_the_search_on_request(size, tmp_path):
    asked = "spring", "--max-load", "90N", "--travel", "50mm"
    plain, explained = size(*asked, "--plot", tmp_path / "a.svg")[1], size(*asked, "--explain")[1]
    assert [line[:8] for line in plain.splitlines()[1:4]] == ["All limi", "", "To order"]
    assert ("evaluations" in plain, "evaluations" in explained.splitlines()[-1]) == (False, True)
    assert "Ls, solid" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_flag_can_be_turned_off(size):
    assert json.loads(size("spring", SPRING, "--no-peened", "--json", "-")[1])["inputs"]["peened"] is False


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('max_load = "1 N"', [], "a.toml: format: is missing"),
        ("format = 3", [], "is newer than this release"),
        ('format = 1\npressure = "1 bar"', [], "a.toml: unknown key 'pressure'"),
        ('format = 1\nfree_length = "1 in"', [], "belongs under [part]"),
        ('format = 1\nmax_load = "1 N"\n[part]\ntravel = "1 in"', [], "part.travel: is a requirement"),
        ('format = 1\nmax_load = "1 N"', ["--travel", "5"], "a.toml and the options: travel: '5' needs its unit"),
        ('{"format": 1, "min_load": null}', [], "min_load: is null"),
        ("format = 1", ["--free-length", "1 in", "--seed", "2"], "are for sizing"),
        ("format = 1", ["--json", "a.toml"], "would overwrite"),
        ("format = 1", ["--report", "a.pdf"], ".html"),
    ],
)
def test_bad_input_exits_with_2(size, tmp_path, monkeypatch, text, options, message):
    monkeypatch.chdir(tmp_path)
    Path("a.toml").write_text(text)
    status, out, err = size("spring", "a.toml", *options)
    assert (status, out) == (2, "")
    assert message in err


def test_the_command_is_built_without_heavy_imports():
    code = "import sys, trussopt.cli.components; print({'numpy', 'pint', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "set()"


def test_the_reference_lists_every_key():
    tables = keys.SPRING, keys.SPRING_PART, keys.VESSEL, keys.VESSEL_PART, keys.BEAM, keys.BEAM_PART
    text = DOCS.read_text(encoding="utf-8")
    assert [key.name for table in tables for key in table if f"`{key.name}`" not in text] == []


def test_the_kept_sample_of_format_2_is_sized_in_steps(cli):
    status, out, _ = cli("size", "spring", SAMPLES / "spring-format-2.toml", "--json", "-")
    design = json.loads(out)["design"]
    assert (status, design["active_coils"] % 0.25, round(design["free_length"], 9) % 0.5) == (0, 0, 0)
