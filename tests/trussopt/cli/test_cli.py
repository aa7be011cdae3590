import json
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

from tests.models import SAMPLES, triangle
from trussopt import analyze


def test_the_main_job(cli):
    status, out, err = cli("optimize", "tower25", "--plot", "t.png", "--save", "sized.toml", "--json", "r.json")
    assert (status, err) == (0, "")
    assert out.splitlines()[1].startswith("All limits are met.")
    assert out.splitlines()[2].startswith("Best weight 232.3 lbf. No design is more than 0.")
    assert "Stage" not in out
    assert ["A6", "0.569", "4.298", "0.04256", "41.19", "1.000", "buckling", "16", "sway"] in [
        line.split() for line in out.splitlines()
    ]
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    result = json.loads(Path("r.json").read_text())
    assert {"format", "method", "seed", "feasible", "objective", "design", "evaluations", "gradients", "best_at"} < set(
        result
    )
    for arguments in ["sized.toml"], ["tower25", "--design", "r.json"]:
        status, out, _ = cli("analyze", *arguments, "--json", "-")
        assert (status, json.loads(out)) == (0, result["analysis"])
    assert sorted(path.name for path in Path().iterdir()) == ["r.json", "sized.toml", "t.png"]


def test_a_broken_limit_gives_status_1_and_its_outputs(cli):
    Path("thin.json").write_text('{"A6": 0.5}')
    status, out, _ = cli("analyze", "tower25", "--design", "thin.json", "--json", "a.json", "--explain")
    assert status == 1
    assert "A LIMIT IS NOT MET" in out
    assert "π² E / (KL/r)²" in out
    assert json.loads(Path("a.json").read_text())["feasible"] is False


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["analyze", "tower52"], "did you mean 'tower25'"),
        (["analyze", "bad.toml"], "bad.toml: not valid TOML: Invalid value (at line 2"),
        (["analyze", "loose.toml"], "loose.toml: the structure is unstable"),
        (["optimize", "loose.toml", "--json", "loose.toml"], "would overwrite"),
        (["optimize", "tower25", "--plot", "a.jpg"], "a plot is saved as .png"),
        (["optimize", "tower25", "--plot", "a.gif", "--view", "forces"], "a forces plot does not move"),
        (["pareto", "tower25", "--plot", "a.gif"], "this plot does not move"),
        (["optimize", "tower25", "--json", "nowhere/a.json"], "there is no folder nowhere"),
        (["optimize", "tower25", "--objective", "cost"], "there is no objective 'cost'"),
        (["optimize", "tower25", "--max-evaluations", "0"], "max-evaluations"),
        (["analyze", "tower25", "--labels"], "needs --plot"),
        (["analyze", "bar10", "--design", SAMPLES / "front-1.json"], "choose one with --point"),
        (
            ["analyze", "bar10-frequency", "--design", SAMPLES / "result-1.json"],
            "lengths are in in, but the model's are in m",
        ),
        (["pareto", "tower25", "--objectives", "mass,weight"], "two or three"),
        (["examples", "tower25", "-o", "bad.toml"], "was left as it is"),
    ],
)
def test_bad_input_gives_status_2_and_one_message(cli, arguments, words):
    Path("bad.toml").write_text("format = 1\nnodes = [oops]\n")
    triangle(supports=[[1, "xy"]]).save("loose.toml")
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert words in err
    assert len(list(Path().iterdir())) == 2


def test_the_kept_samples_of_results_open(cli):
    for arguments, weight in (
        ([SAMPLES / "result-1.json"], 232.3093),
        ([SAMPLES / "front-1.json", "--point", 1], 232.3093),
    ):
        _, out, _ = cli("analyze", "tower25", "--json", "-", "--design", *arguments)
        assert json.loads(out)["weight"] == pytest.approx(weight, abs=1e-4)


def test_a_null_size_is_refused(cli):
    Path("d.json").write_text('{"A1": null}')
    status, _, err = cli("analyze", "tower25", "--design", "d.json")
    assert (status, "A1 is null" in err) == (2, True)


def test_examples_and_catalogues(cli):
    assert "dome1410-frequency" in cli("examples")[1]
    assert cli("examples", "bar10")[0] == 0
    assert analyze("bar10.toml").mass == analyze("bar10").mass
    assert "hss-rect" in cli("catalogs")[1]
    assert cli("catalogs", "chs-hot", "--max-depth", "22")[1].count("CHS 21.3x") == 3


def test_a_point_of_a_front_can_be_analysed(cli):
    assert cli("pareto", "tower25", "--points", 4, "--json", "f.json", "--plot", "f.svg")[0] == 0
    point = json.loads(Path("f.json").read_text())["points"][2]
    _, out, _ = cli("analyze", "tower25", "--design", "f.json", "--point", 3, "--json", "-")
    assert json.loads(out)["deflection"] == point["deflection"]


def test_labels_stay_text_and_vtu_holds_the_results(cli):
    name = '[bold]<b>"$\\x^$ \x1b[31m'
    model = triangle(
        title=name, members=[[1, 1, 2, name], [2, 1, 3], [3, 2, 3]], cases={name: {"loads": [[3, 0, -1e4]]}}
    )
    model.save("m.toml")
    status, out, _ = cli("analyze", "m.toml", "--export", "m.vtu", "--plot", "m.pdf", "--labels")
    assert status == 0
    assert "[bold]<b>" in out
    assert "\x1b" not in out
    mesh, analysis = meshio.read("m.vtu"), analyze(model)
    (displacement,) = (values for key, values in mesh.point_data.items() if key.startswith("displacement"))
    (force,) = (values[0] for key, values in mesh.cell_data.items() if key.startswith("force"))
    assert np.array_equal(displacement[:, :2], analysis.cases[name].displacements.array)
    assert np.array_equal(force, analysis.cases[name].forces.array)
    assert np.array_equal(mesh.cell_data["area"][0], [1e-3] * 3)
    assert f"mode_1_{analysis.frequencies[0]:.6g}Hz" in mesh.point_data


def test_importing_and_help_load_nothing_heavy():
    code = "import sys, trussopt.cli\ntry: trussopt.cli.main(['--help'])\nfinally: print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "optimize" in loaded
    assert not {"llvmlite", "matplotlib", "pint", "scipy", "numpy", "pydantic"} & set(loaded)
