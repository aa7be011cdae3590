import csv
import json
import re
import sys

import numpy as np
import pytest

from tests.models import ROOT
from trussopt import Discrete, Experiment, InputError
from trussopt.cli import main

SAMPLE = ROOT / "tests" / "samples" / "experiment-plan-1.csv"
TEXT = SAMPLE.read_text(encoding="utf-8-sig")
RUN_5 = "5,epoxy,175,20,0.4,1,25.48,25.31\n"


def effects_of(experiment, goal="larger"):
    return experiment.fit(goal, surrogate=False)


def measured(function, factors, array=None):
    plan = Experiment(factors, array)
    return plan.with_results([function(**run) for run in plan.runs])


@pytest.fixture
def loaded(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "plan.csv").write_text(text, encoding=encoding)
        return Experiment.load(tmp_path / "plan.csv")

    return load


@pytest.fixture
def few_folds(monkeypatch):
    """For tests that are not about the network's own error, whose every fold is a fit."""
    monkeypatch.setattr("trussopt.tasks.experiments.surrogates.MOST_FOLDS", 7)


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["experiment", *map(str, arguments)])
    return stop.value.code


@pytest.mark.parametrize(
    ("levels", "array"),
    [
        ([2] * 3, "L4"),
        ([2] * 4, "L8"),
        ([3, 2, 3], "L9"),
        ([2] * 8, "L12"),
        ([2] * 12, "L16"),
        ([3] * 5, "L18"),
        ([2] + [3] * 7, "L18"),
        ([3] * 8, "L27"),
        ([4, 3], "L16x4"),
    ],
)
def test_the_smallest_array_is_chosen(levels, array):
    assert Experiment({f"x{i}": range(count) for i, count in enumerate(levels)}).array == array


@pytest.mark.parametrize(
    ("factors", "options", "cause"),
    [
        ({}, {}, "give a dict"),
        ({"a": [1]}, {}, "factor 'a': give two, three or four levels"),
        ({"a": [1, 1.0]}, {}, "levels are the same"),
        ({"a": ["Steel", "steel"]}, {}, "levels are the same"),
        ({"a": [1, np.nan]}, {}, "finite number"),
        ({"a": "xyz"}, {}, "list of levels"),
        ({"a|b": [1, 2]}, {}, "without a '|'"),
        ({"t [s]": [1, 2], "T [K]": [1, 2]}, {}, "too like"),
        ({"Result 2": [1, 2]}, {}, "too like 'result'"),
        ({"result": [1, 2]}, {}, "too like 'result'"),
        ({"run": [1, 2]}, {}, "too like 'run'"),
        ({"a": [1, 2, 3]}, {"array": "L8"}, "L8 cannot hold these factors; these can: L9"),
        ({"a": [1, 2]}, {"array": "L5"}, "no array 'L5'"),
        ({"a": [1, 2]}, {"replicates": 0}, "replicates"),
        ({f"x{i}": [1, 2, 3] for i in range(14)}, {}, "no array holds"),
    ],
)
def test_bad_plans(factors, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Experiment(factors, **options)


def test_effects_by_hand():
    experiment = Experiment({"a": [1, 2], "b": ["x", "y"]}).with_results([[1, 3], [4, 4], [5, 5], [10, 10]])
    assert [tuple(run.values()) for run in experiment.runs] == [(1, "x"), (1, "y"), (2, "x"), (2, "y")]
    a, b = effects_of(experiment, "smaller").effects.values()
    assert (a.means, b.means, a.best, b.best) == ((3, 7.5), (3.5, 7), 1, "x")
    assert a.ratios == pytest.approx(-5 * np.log10([5 * 16, 25 * 100]))
    assert (a.share, b.share) == pytest.approx([20.25 / 34.75, 12.25 / 34.75])
    a = effects_of(experiment, "larger").effects["a"]
    assert a.ratios == pytest.approx(-5 * np.log10([5 / 9 / 16, 1 / 25 / 100]))
    assert a.best == 2


def test_negative_results_have_no_ratios():
    found = effects_of(measured(lambda a, b: -a - b, {"a": [1, 2, 3], "b": [1, 2, 3]}), "smaller")
    assert (found.effects["a"].ratios, found.effects["a"].best) == (None, 3)
    assert "no signal-to-noise ratios" in found.warnings[0]


def test_a_missing_run_does_not_let_one_factor_leak_into_another():
    plan = Experiment({"a": [0, 1, 2], "b": [0, 1, 2], "c": [0, 1]}, "L18")
    results = [5 + 100 * run["a"] + run["b"] for run in plan.runs]
    found = effects_of(plan.with_results([*results[:-1], None]))
    assert found.effects["b"].means == pytest.approx([105, 106, 107])
    assert found.warnings == ("there is no result for the planned setting of run 18",)


@pytest.mark.parametrize(
    ("results", "cause"),
    [
        ([1, 2, 3], "each of the 4 runs"),
        ([1, 2, "3", 4], "run 3 must be a finite number"),
        ([1, 2, 3, np.inf], "run 4 must be a finite number"),
        ([1, None, 3, 4], "without results for run 2"),
        ([None] * 4, "no results yet"),
        ([2] * 4, "same result"),
    ],
)
def test_bad_results(results, cause):
    with pytest.raises(InputError, match=cause):
        effects_of(Experiment(dict.fromkeys("abc", (1, 2))).with_results(results))


def bowl(tool, a, b, c, d):
    """No polynomial, and with an interaction. Least, at 5, for the second tool and (0.4, 130, -2, 0.035)."""
    x = np.array([a - 0.4, (b - 130) / 50, (c + 2) / 5, (d - 0.035) / 0.02])
    return 5 + (tool == "old") + [4, 3, 2, 5] @ (np.exp(x) - x - 1) + 0.3 * x[0] * x[1]


@pytest.mark.long
def test_an_l18_plan_finds_the_optimum_to_within_its_error(tmp_path):
    factors = {"tool": ["old", "new"], "a": [-1, 0, 1], "b": [100, 150, 200], "c": [-5, 0, 5], "d": [0.01, 0.03, 0.05]}
    plan, rng = Experiment(factors), np.random.default_rng(1)
    truth = [bowl(**run) for run in plan.runs]
    plan.with_results([y + rng.normal(0, 0.15, 2) for y in truth]).save(tmp_path / "plan.csv")
    found = Experiment.load(tmp_path / "plan.csv").fit("smaller")
    proposal, reached = found.proposal, bowl(**found.proposal.setting)
    assert (plan.array, found.warnings) == ("L18", ())
    assert abs(proposal.predicted - 5) < proposal.error < 0.1 * np.ptp(truth)
    assert abs(proposal.predicted - reached) < proposal.error
    assert reached - 5 < min(proposal.error, 0.25 * (min(truth) - 5))
    assert proposal.errors[proposal.surrogate] == min(proposal.errors.values()) < 0.2 * proposal.errors["average"]


def test_interactions_are_fitted_where_the_plan_can_tell_them(few_folds):
    def ridge(a, b, n):
        return 9 - (a - 0.3) ** 2 - (b - a) ** 2 - (n - 2.4) ** 2

    factors = {"a": [-1, 0, 1], "b": [-1, 0, 1], "n": Discrete([1, 2, 4])}
    proposal = measured(ridge, factors, "L27").fit("larger").proposal
    assert proposal.setting == pytest.approx({"a": 0.3, "b": 0.3, "n": 2})
    assert proposal.predicted == pytest.approx(8.84)


def test_noise_alone_is_not_sold_as_a_finding():
    rng = np.random.default_rng(2)
    experiment = measured(lambda **_: rng.normal(10), dict.fromkeys("abcde", (0, 1)), "L12")
    found = experiment.fit("larger")
    assert "little more than a guess" in found.warnings[0]
    assert "unreliable" in found.summary()[2]
    assert found.proposal.predicted - found.proposal.error < 10
    assert set(found.proposal.setting.values()) <= {0, 1}


def test_a_plan_without_spare_runs_says_that_its_error_is_unreliable():
    found = measured(lambda a, b, c: 1 + a + b + c, dict.fromkeys("abc", (0, 1))).fit("larger")
    assert found.proposal.warnings
    assert "unreliable" in found.summary()[2]


def test_effects_need_no_scikit_learn(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn.linear_model", None)
    assert effects_of(Experiment.load(SAMPLE)).proposal is None
    with pytest.raises(InputError, match="pip install scikit-learn"):
        Experiment.load(SAMPLE).fit("larger")


def test_the_kept_sample_reads_and_is_what_a_plan_writes(tmp_path):
    experiment = Experiment.load(SAMPLE)
    found = effects_of(experiment)
    rows = np.array([row[-2:] for row in csv.reader(TEXT.splitlines()[9:])], float)
    assert found.effects["glue"].means == pytest.approx([rows[:9].mean(), rows[9:].mean()])
    assert found.warnings == ()
    experiment.save(tmp_path / "again.csv")
    assert (tmp_path / "again.csv").read_text(encoding="utf-8-sig") == TEXT


def continental(text):
    lines = text.splitlines()
    above = [line.strip('"') + ";" * 7 for line in lines[:8]]
    return "\n".join(above + [line.replace(",", ";").replace(".", ",") for line in lines[8:]])


def reordered(text):
    lines = text.splitlines()
    return "\n".join(lines[:8] + [",".join(line.split(",")[::-1]) for line in [lines[8], *lines[:8:-1]]])


@pytest.mark.parametrize(
    ("change", "encoding"),
    [
        (continental, "cp1252"),
        (reordered, "utf-8"),
        (str.upper, "utf-8"),
        (lambda text: "Trials of May\n\n" + text.replace(",", "\t"), "utf-16"),
        (lambda text: text.replace(RUN_5, "5,epoxy,175,20,0.4,1,25.48,\n\n5, Epoxy,175.0,20,0.4,1,,25.31\n"), "utf-8"),
    ],
)
def test_spreadsheets_may_save_it_their_way(loaded, change, encoding):
    def means(experiment):
        return [(effect.means, effect.ratios) for effect in effects_of(experiment).effects.values()]

    assert means(loaded(change(TEXT), encoding)) == means(Experiment.load(SAMPLE))


@pytest.mark.parametrize(
    ("row", "warnings"),
    [
        ("", ["no result for the planned setting of run 5"]),
        (RUN_5.replace("25.31", ""), ["most runs have 2 results, but not run 5"]),
        (RUN_5 * 2, ["most runs have 2 results, but not run 5"]),
        (RUN_5.replace("175", "178"), ["run 5 has heat [°C] = 178 in place of 175", "setting of run 5", "outside"]),
        (RUN_5 + ",epoxy,182,23,0.1,2,30.7,\n", ["settings outside the plan (1)"]),
    ],
)
def test_departures_from_the_plan_are_named(loaded, row, warnings):
    found = effects_of(loaded(TEXT.replace(RUN_5, row))).warnings
    assert all(words in warning for words, warning in zip(warnings, found, strict=True))


def test_a_disappointing_confirmation_run_widens_the_error(loaded):
    after = loaded(TEXT + ",epoxy,182,23,0.1,2,27,27.2\n").fit("larger")
    assert after.effects == effects_of(Experiment.load(SAMPLE)).effects
    assert abs(after.proposal.predicted - 27.1) < after.proposal.error


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format 1", "format 2", "format 2 is newer"),
        ("# trussopt plan", "plan", "no line begins '# trussopt plan'"),
        ("column 6", "column 2", "cannot take column 2"),
        ("| 0.2 |", "| 0,2 |", "line 6: the level '0,2'"),
        ("25.48", "broke", "cell G14: 'broke' is not a number"),
        ("25.48", "25480 kPa", "cell G14: this is in 'kPa'"),
        ("25.48", "25,48", "cell I14"),
        ("5,epoxy", "5,epoxi", "cell B14: 'epoxi' is not a level of 'glue'; did you mean 'epoxy'?"),
        ("5,epoxy,175", "5,epoxy,", "cell C14: the value of 'heat [°C]' is missing"),
        (",time [min]", ",time [s]", "cell D10: this is in 's'"),
        (",175,", ",180,", "change its '# factor' line too"),
    ],
)
def test_bad_files_name_the_place(loaded, old, new, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        effects_of(loaded(TEXT.replace(old, new)))


def test_text_stays_text(tmp_path):
    factors = {"=1+1": ["=cmd()", "@x", '-"a", b;'], "<b>$\\bad$": [-1, 1], "lot": ["1", "2"]}
    plan = Experiment(factors, response="+gain").with_results(range(1, 10))
    plan.save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        risky = {cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=+-@"))}
    assert risky == {"-1"}
    again = Experiment.load(tmp_path / "plan.csv")
    assert again.runs == plan.runs
    assert "<b>" not in again._repr_html_() + effects_of(again)._repr_html_()
    figure = effects_of(again).plot(tmp_path / "effects.svg")
    assert figure.axes[2].lines[0].get_ydata().tolist() == list(effects_of(plan).effects["lot"].means)


def test_results_are_never_overwritten(tmp_path):
    plan, path = Experiment({"a": [1, 2]}), tmp_path / "plan.csv"
    plan.save(path)
    plan.save(path)
    path.write_text(TEXT, encoding="utf-8")
    with pytest.raises(InputError, match="may hold results"):
        plan.save(path)
    assert command("fit", path, "--goal", "larger", "--json", path) == 2
    assert path.read_text(encoding="utf-8") == TEXT


def test_the_commands(tmp_path, capsys, few_folds):
    path, picture = tmp_path / "bond.csv", tmp_path / "effects.png"
    factors = "glue=epoxy,acrylic", "heat [°C]=150,175,200", "time [min]=10,20,30", "gap [mm]=0.1,0.2,0.4"
    options = "--discrete", "coats", "--replicates", 2, "--response", "strength [MPa]"
    assert command("plan", path, *factors, "coats=1,2,3", *options) == 0
    assert path.read_text(encoding="utf-8-sig") == re.sub(r"[\d.]+,[\d.]+\n", ",\n", TEXT)
    assert command("fit", path, "--goal", "larger") == 2
    assert "bond.csv: there are no results yet" in capsys.readouterr().err
    assert command("fit", SAMPLE, "--goal", "larger", "--json", "-", "--plot", picture) == 0
    setting = json.loads(capsys.readouterr().out)["proposal"]["setting"]
    # The sample was made from a function that peaks here.
    best = {"glue": "epoxy", "heat [°C]": 182, "time [min]": 23, "gap [mm]": 0.1, "coats": 2}
    assert setting == pytest.approx(best, abs=1)
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["heat"], "NAME=A,B,C"),
        (["gap=0,5;1,5"], "decimal points"),
        (["a=1,2", "a=3,4"], "given twice"),
        (["coats=1,2", "--discrete", "coat"], "did you mean 'coats'"),
    ],
)
def test_bad_commands_write_nothing(tmp_path, capsys, arguments, cause):
    assert command("plan", tmp_path / "plan.csv", *arguments) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
