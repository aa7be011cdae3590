"""Decks that are run by other solvers."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.decks import write_deck
from tests.models import ROOT
from trussopt import analyze, load
from trussopt.exchange.decks.outline import Outline

SAMPLES = ROOT / "tests" / "samples"
MODELS = [SAMPLES / "decks-roof.toml", SAMPLES / "decks-mast.toml", "tower25"]


def need(found, name):
    if not found and os.environ.get("CI"):
        pytest.fail(f"{name} is not installed")
    if not found:
        pytest.skip(f"{name} is not installed")


def assert_close(found, expected, tolerance):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max() + 1e-12)


def run_opensees(model, folder):
    need(importlib.util.find_spec("openseespy"), "OpenSeesPy")
    write_deck(model, folder / "truss.py")
    done = subprocess.run(
        [sys.executable, "truss.py"], cwd=folder, capture_output=True, text=True, check=False, timeout=60
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def run_calculix(deck):
    """The printed tables of each kind, step by step, each as rows by their first number."""
    need(shutil.which("ccx"), "CalculiX")
    done = subprocess.run(["ccx", deck.stem], cwd=deck.parent, capture_output=True, text=True, check=True, timeout=60)
    assert "*ERROR" not in done.stdout, done.stdout
    tables = {}
    for line in deck.with_suffix(".dat").read_text().splitlines():
        if heading := re.match(r" (displacements|forces|stresses) ", line):
            tables.setdefault(heading[1], []).append(rows := {})
        elif re.match(r" +\d+ ", line):
            rows[int(line.split()[0])] = np.array(line.split()[1:], float)
    return tables


@pytest.mark.parametrize("source", [*MODELS, "braced-bay", "instrument"], ids=["roof", "mast", "tower", "bay", "frame"])
def test_opensees_agrees(source, tmp_path):
    model = load(source)
    found, ours = run_opensees(model, tmp_path), analyze(model, modes=6)
    np.testing.assert_allclose(found["frequencies"], ours.frequencies, rtol=1e-6)
    assert list(found["cases"]) == list(ours.cases)
    for name, case in ours.cases.items():
        for key, expected in list(vars(case).items())[:4]:
            assert found["cases"][name][key].keys() == expected.keys()
            assert_close([found["cases"][name][key][label] for label in expected], expected.array, 1e-6)


@pytest.mark.parametrize("name", ["road-bridge", "shallow-dome", "stepped"])
def test_opensees_agrees_on_envelopes(name, tmp_path):
    """By its own influence lines, or over the imperfections or the positions that are written out as cases."""
    model = load("road-bridge" if name == "stepped" else name)
    if name == "stepped":
        cases = model.to_dict()["cases"] | {"traffic": {"moving": {"path": ["B2", "B3", "B4"], "axles": [[0, 90]]}}}
        model = model.replace(cases=cases, second_order=True)
    if name == "shallow-dome":
        model = model.replace(imperfection=0.02, cases={"full": model.to_dict()["cases"]["drift"]}, combinations=None)
    found, ours = run_opensees(model, tmp_path), analyze(model).envelopes["forces"]
    combinations = tuple(model.to_dict().get("combinations", ["full"]))
    theirs = [
        each["forces"] for case, each in found.get("envelopes", found["cases"]).items() if case.startswith(combinations)
    ]
    forces = [np.ravel([each[member] for each in theirs]) for member in ours]
    assert_close([(each.min(), each.max()) for each in forces], [(e["min"], e["max"]) for e in ours.values()], 1e-8)


@pytest.mark.parametrize("suffix", [".inp", ".bdf", ".mac"])
@pytest.mark.parametrize(
    ("name", "lacking"),
    [
        ("braced-bay", "tension_only, pretensions"),
        ("road-bridge", "moving loads"),
        ("shallow-dome", "second_order"),
    ],
)
def test_a_linear_deck_says_what_it_lacks(name, lacking, suffix, tmp_path):
    assert lacking in " ".join(write_deck(load(name), tmp_path / f"truss{suffix}"))
    assert "NOT THE WHOLE MODEL" in (tmp_path / f"truss{suffix}").read_text()


@pytest.mark.parametrize("suffix", [".inp", ".bdf"])
def test_an_acceleration_comes_back_and_follows_the_design(suffix, tmp_path):
    model = load("instrument")
    write_deck(model, tmp_path / f"truss{suffix}")
    ours, back = (analyze(each.with_design({"lower legs": 900})) for each in (model, load(tmp_path / f"truss{suffix}")))
    for name, case in ours.cases.items():
        assert_close(back.cases[name].forces.array, case.forces.array, 1e-7)


def test_labels_stay_text_in_the_script(tmp_path):
    label = "a'\"\"\"\\\nprint('ran') # ü\u2028"
    roof = load(MODELS[0])
    model = roof.replace(title=label, cases={label: {"loads": [["apex", 0, -1]]}}, combinations=None)
    found = run_opensees(model, tmp_path)
    assert (found["title"], list(found["cases"])) == (label, [label])


@pytest.mark.parametrize("source", MODELS, ids=["roof", "mast", "tower"])
def test_calculix_agrees(source, tmp_path):
    model = load(source)
    write_deck(model, tmp_path / "truss.inp")
    tables, outline, d = run_calculix(tmp_path / "truss.inp"), Outline(model.record), model.record.brief.truss.dimension
    for u, S, case in zip(tables["displacements"], tables["stresses"], analyze(model).cases.values(), strict=True):
        assert_close([u[node][:d] for node in outline.nodes], case.displacements.array, 2e-6)
        assert_close([S[member][1:4].sum() for member in outline.members], case.stresses.array, 1e-5)


def test_calculix_adds_loads_on_supports_to_its_reactions(tmp_path):
    tower = load("tower25")
    support = tower.to_dict()["supports"][0][0]
    assert not any("RF" in warning for warning in write_deck(tower, tmp_path / "truss.inp"))
    model = tower.replace(cases={"a": {"loads": [[1, 0, 0, -5.0], [support, 0, 0, -3.0]]}}, limits=None, objective=None)
    assert f"differs from the reactions at these nodes: {support}" in write_deck(model, tmp_path / "truss.inp")[-1]
    printed = run_calculix(tmp_path / "truss.inp")["forces"][0][support]
    assert_close(printed, analyze(model).cases["a"].reactions[support] + [0, 0, -3], 1e-5)


HISTORY = (
    "*Cload\n3, 2, 100.\n3, 2, 250.\n*Cload\n3, 2, 50.",
    "*Dload\nbars, GRAV, 9810., 0., -2., 0.\nlamp, GRAV, 9810., 0., -1., 0.",
    "*Dload\nbars, GRAV, 13000., 0., -1., 0.\n*Cload, op=new",
    "*Dload, op=new\ntie, GRAV, 9810., 3., 4., 0.\n*Temperature\n2, 60.",
    "*Temperature\n3, 30.\n*Boundary\n1, 1, 1, 0.5",
    "*Temperature, op=new\n1, 0.",
    "*Boundary, op=new\nwall, 1, 3\n3, 3\n*Cload\nall, 1, 700.",
)


@pytest.mark.parametrize("transform", ["", "*Transform, nset=all\n3., 4., 0., -1., 0., 0.\n"])
def test_loads_carry_over_as_in_calculix(transform, tmp_path):
    text = (SAMPLES / "decks-bracket.inp").read_text().replace("*Boundary", transform + "*Boundary")
    text = text.replace("Print, nset=all", "Print, nset=all, global=yes")
    deck = tmp_path / "history.inp"
    deck.write_text(text + "".join(f"*Step\n*Static\n{step}\n*End Step\n" for step in HISTORY))
    ours = analyze(load(deck, units="mm,N,t")).cases
    steps = run_calculix(deck)["displacements"]
    assert len(steps) == 2 + len(HISTORY)
    for number, u in enumerate(steps, 1):
        assert_close([u[node][:2] for node in (1, 2, 3)], ours[f"step {number}"].displacements.array, 2e-6)
