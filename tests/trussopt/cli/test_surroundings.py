"""Full disks, damaged caches, old encodings and faults: nothing is lost, and status 1 stays a verdict."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import trussopt
from tests.models import ROOT
from trussopt.views.legible import encodable

SPRING = "size", "spring", "--max-load", "90N", "--travel", "20mm", "--max-evaluations", 50


def python(*arguments, cwd, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    return subprocess.run([sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True)


def raising(error):
    def function(*arguments, **keys):
        raise error

    return function


@pytest.mark.parametrize(("number", "expected"), [(errno.ENOSPC, 2), (errno.EPIPE, 141)])
@pytest.mark.parametrize("command", [("analyze", "bar10"), ("optimize", "g09", "--max-evaluations", 50), SPRING])
def test_the_files_are_written_though_standard_output_fails(cli, monkeypatch, command, number, expected):
    class Full(io.StringIO):
        write = raising(OSError(number, os.strerror(number)))

    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Full())
        status, _, err = cli(*command, "--json", "r.json")
    assert (status, "standard output cannot be written" in err) == (expected, expected == 2)
    assert "feasible" in json.loads(Path("r.json").read_text())


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_one_output_that_fails_costs_no_other(cli):
    plan = trussopt.Experiment({"a": [1, 2], "b": [1, 2]})
    plan.with_results([1, 2, 3, 5]).save("plan.csv")
    for *command, name in (
        ("analyze", "bar10", "--export", "a.csv"),
        (*SPRING, "--report", "s.html"),
        ("experiment", "fit", "plan.csv", "--goal", "smaller", "--no-surrogate", "--plot", "e.svg"),
    ):
        status, out, err = cli(*command, name, "--json", "/dev/full")
        assert (status, f"Wrote {name}." in out, Path(name).is_file()) == (2, True, True)
        assert "/dev/full: cannot be written" in err


@pytest.mark.parametrize(
    ("error", "expected"),
    [
        (KeyError("x"), 3),
        (EOFError("x"), 3),
        (typer.Abort(), 3),
        (ImportError("x"), 3),
        (SystemExit(1), 3),
        (SystemExit("x"), 3),
        (BrokenPipeError(errno.EPIPE, "x"), 3),
        (MemoryError(), 2),
        (KeyboardInterrupt(), 130),
    ],
)
def test_a_fault_is_never_status_1_and_the_files_are_written(cli, monkeypatch, error, expected):
    monkeypatch.setattr("trussopt.cli.screens.show_analysis", raising(error))
    status, _, err = cli("analyze", "bar10", "--json", "r.json")
    assert (status, Path("r.json").is_file()) == (expected, True)
    assert expected != 3 or type(error).__name__ in err


def test_a_search_that_breaks_down_delivers_its_best_design(cli, monkeypatch):
    monkeypatch.setattr("trussopt.search.operators.crossover", raising(RuntimeError("x")))
    assert cli("optimize", "g09", "--method", "rga", "--json", "r.json")[0] == 3
    assert json.loads(Path("r.json").read_text())["stopped"] == "interrupted by RuntimeError"


def test_a_checkpoint_that_cannot_grow_is_left_behind(tmp_path):
    resource = pytest.importorskip("resource")
    keys, before = {"max_evaluations": 3000, "checkpoint": tmp_path / "c"}, resource.getrlimit(resource.RLIMIT_FSIZE)
    trussopt.optimize("g09", "rga", max_evaluations=1)  # everything is imported while files can still be written
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, before[1]))
    try:
        cramped = trussopt.optimize("g09", "rga", **keys)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    resumed = trussopt.optimize("g09", "rga", **keys)
    assert (cramped.history, len(cramped.warnings), resumed.warnings) == (resumed.history, 1, ())
    assert "goes on without saving" in cramped.warnings[0]


@pytest.mark.parametrize("name", ["fea.py", "designs/__init__.py"])
def test_a_users_file_of_the_same_name_is_named(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("raise SystemExit('it was run')")
    assert f"{name.partition('/')[0]} is in the way" in python("-c", "import trussopt", cwd=tmp_path).stderr
    on_the_path = python("-m", "trussopt", "--version", cwd=tmp_path, PYTHONPATH=f"{tmp_path}{os.pathsep}{ROOT}")
    assert (on_the_path.returncode, "is in the way" in on_the_path.stderr) == (2, True)
    assert python("-m", "trussopt", "--version", cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(("encoding", "formula"), [("cp1252", "pi² E / (KL/r)²"), ("ascii", "pi^2 E / (KL/r)^2")])
def test_formulas_stay_readable_in_an_old_encoding(cli, monkeypatch, encoding, formula):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", io.TextIOWrapper(raw := io.BytesIO(), encoding))
        for arguments in ("tower25", "--explain"), ("roof", "--explain"), ("--help",):
            cli("analyze", *arguments)
        out = raw.getvalue().decode(encoding)
    assert formula in out
    assert not {"?", "\\"} & set(out)
    assert encodable("Kraków 中 文", "ascii") == r"Krakow \u4e2d \u6587"


def test_spaces_of_any_kind_are_shown_as_spaces(cli):
    from trussopt.views.plots.canvas import literal

    assert "Latch spring 2" in cli(*SPRING, "--title", "Latch\u00a0spr\u00ading\u202f2")[1]
    assert literal("10\u00a0kN\tdead\x1b") == "10 kN dead?"


def test_without_compiling_every_design_takes_the_scipy_path(tmp_path):
    code = "import trussopt; print(trussopt.optimize('tower25', 'rga', max_evaluations=20).objective)"
    found = float(python("-c", code, cwd=tmp_path, NUMBA_DISABLE_JIT="1").stdout)
    assert found == pytest.approx(trussopt.optimize("tower25", "rga", max_evaluations=20).objective)
