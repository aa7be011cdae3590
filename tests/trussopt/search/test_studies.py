import csv
import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import wilcoxon

from tests.models import ROOT, SAMPLES, with_defaults
from tests.trussopt.search.test_methods import every_method, mixed, small
from trussopt import LSQEA, InputError, Problem, Real, compare, optimize, plot
from trussopt.search.methods import METHODS
from trussopt.search.workers import pool_of
from trussopt.tasks.trials import ComparisonRecord, Trial, checkpoints

COMPARE = "compare", "g09", "bar10", "--methods", "lsqea,pso", "--runs", 3, "--max-evaluations", 900


@pytest.fixture
def asked(monkeypatch):
    """The counts of workers that are asked for. Every run gets the same two, since they are slow to start."""
    counts = []

    def shared(workers, scheduler):
        counts.append(workers)
        return nullcontext(pool if workers > 1 else None)

    for module in "trussopt.tasks.optimization", "trussopt.api.studies":
        monkeypatch.setattr(f"{module}.pool_of", shared)
    with pool_of(2, None) as pool:
        yield counts


@pytest.mark.long
def test_two_workers_change_no_result(asked, cli):
    """The workers are other processes, and the mixed problem is made of closures."""
    runs = [(problem, small(method), 150) for method in ("auto", *METHODS) for problem in (mixed(), "g09")]
    for problem, method, budget in *runs, ("tower25", "lsqea", 3000):
        one, two = (optimize(problem, method, max_evaluations=budget, workers=n) for n in (1, 2))
        assert (one.history, one.design) == (two.history, two.design)
    assert json.loads(cli(*COMPARE, "--workers", 2, "--json", "-")[1]) == json.loads(cli(*COMPARE, "--json", "-")[1])
    assert asked.count(2) == len(runs) + 2


KILLED = """
import os, signal, sys
from tests.trussopt.search.test_methods import METHODS, mixed, optimize, small
from trussopt import compare

os.chdir(sys.argv[1])

def killed(work):
    if not os.fork():
        work()
    assert os.waitstatus_to_exitcode(os.wait()[1]) == -signal.SIGKILL

def at(count):
    return lambda state: state.evaluations >= count and os.kill(os.getpid(), signal.SIGKILL)

for method in ("auto", *METHODS):
    killed(lambda: optimize(mixed(), small(method), max_evaluations=300, checkpoint=method, progress=at(150)))
killed(lambda: optimize("bar10-frequency", max_evaluations=40, checkpoint="truss", progress=at(20)))
killed(lambda: compare(mixed(), ["pso", "rga"], runs=3, max_evaluations=200, checkpoint="compare", progress=at(4)))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.long
def test_after_kill_9_every_method_goes_on_to_the_unbroken_result(tmp_path, monkeypatch):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=True, cwd=ROOT, timeout=120)
    for method in ("auto", *METHODS):
        resumed = optimize(mixed(seen := []), small(method), max_evaluations=300, checkpoint=tmp_path / method)
        assert resumed == optimize(mixed(), small(method), max_evaluations=300)
        assert len(seen) <= 152  # two saved designs are tried again, to see that the problem is the same

    keys = {"runs": 3, "max_evaluations": 200}
    resumed = compare(mixed(seen := []), ["pso", "rga"], checkpoint=tmp_path / "compare", **keys)
    assert resumed.to_dict() == compare(mixed(), ["pso", "rga"], **keys).to_dict()
    assert len(seen) == 2 * 200 + 2

    from designs.sizing.problem import SizingProblem

    expected, probes, probe = optimize("bar10-frequency", max_evaluations=40), [], SizingProblem.probe
    monkeypatch.setattr(SizingProblem, "probe", lambda *a: probes.append(1) or probe(*a))
    assert (
        optimize("bar10-frequency", max_evaluations=40, checkpoint=tmp_path / "truss").to_dict() == expected.to_dict()
    )
    assert len(probes) < 27


@every_method
def test_a_changed_problem_is_refused(method, tmp_path):
    def run(upper=1, centre=0.5):
        problem = Problem({"x": Real(0, upper)}, lambda x: (x - centre) ** 2, vectorized=True)
        return optimize(problem, small(method), max_evaluations=50, checkpoint=tmp_path / "c")

    first = run()
    for change in {"upper": 2}, {"centre": 0.6}:
        with pytest.raises(InputError, match="changed problem"):
            run(**change)
    assert run() == first


def test_ten_generations_and_ten_more_equal_twenty(tmp_path):
    optimize("tower25", LSQEA(generations=10), checkpoint=(path := tmp_path / "c"))
    path.write_bytes(path.read_bytes()[:-11])  # as a crash in mid-write would leave it
    resumed = optimize("tower25", LSQEA(generations=20), checkpoint=path)
    assert resumed.to_dict() == optimize("tower25", LSQEA(generations=20)).to_dict()
    with pytest.raises(InputError, match="changed problem"):
        optimize(with_defaults("tower25", allowable_tension=39_000), checkpoint=path)


def test_another_file_is_never_taken_for_a_checkpoint(tmp_path):
    (path := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not a checkpoint"):
        optimize("g09", checkpoint=path)
    assert path.read_text() == "mine"


def test_the_kept_checkpoint_of_format_1_is_replayed(tmp_path):
    shutil.copy(SAMPLES / "checkpoint-1.bin", tmp_path / "c")
    result = optimize(mixed(seen := []), "rga", max_evaluations=20, checkpoint=tmp_path / "c")
    assert (result.evaluations, len(seen)) == (20, 2)


def trials(problem, method, values):
    return [
        Trial(problem, method, i, abs(v), float(v < 0), 10, 5, np.full(len(checkpoints(10)), v if v > 0 else np.nan))
        for i, v in enumerate(values)
    ]


def test_the_statistics():
    rng = np.random.default_rng(0)
    a, b, c = 10 + rng.random(12), 10.4 + rng.random(12), np.r_[10.0, -np.ones(11)]  # negative marks infeasible
    found = ComparisonRecord((*trials("p", "a", a), *trials("p", "b", b), *trials("p", "c", c)), 10, frozenset())
    first, _, last = found.summaries
    assert (first.best, first.mean, first.deviation, first.success_rate) == pytest.approx(
        (a.min(), a.mean(), a.std(ddof=1), 0)
    )
    assert (last.feasible, last.best, last.deviation, last.success_rate) == (1, 10, None, 1 / 12)
    raw = sorted(d.p_value for d in found.differences)
    assert found.differences[0].p_value == pytest.approx(wilcoxon(a, b).pvalue)
    assert sorted(d.corrected_p_value for d in found.differences) == pytest.approx(
        np.maximum.accumulate(raw * np.array([3, 2, 1]))
    )
    assert [d.better for d in found.differences] == ["a", "a", "b"]
    assert (
        ComparisonRecord(tuple(trials("p", "a", a) + trials("p", "b", b)), 10, frozenset("p")).differences[0].better
        == "b"
    )
    assert np.isnan(found.bands["p"]["c"]).all()
    assert found.bands["p"]["a"][1, 0] == np.sort(a)[6]
    assert plot(found).axes[0].get_legend().get_texts()[2].get_text() == "c (median run infeasible)"


def test_the_compare_command(cli):
    status, out, _ = cli(*COMPARE, "--json", "c.json", "--csv", "c.csv", "--plot", "c.png")
    saved = json.loads(Path("c.json").read_text())
    assert (status, len(saved["runs"]), {run["evaluations"] for run in saved["runs"]}) == (0, 12, {900})
    assert "Wilcoxon" in out
    with Path("c.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["objective"]) for row in csv.DictReader(file) if row["table"] == "runs"] == [
            r["objective"] for r in saved["runs"]
        ]


@pytest.mark.long
def test_a_dask_cluster_survives_the_loss_of_a_worker():
    """No nanny restarts it, and the wait for it is cut from Dask's 30 s: either can hold the test up that long."""
    distributed, dask = pytest.importorskip("distributed"), pytest.importorskip("dask")
    keys = {"runs": 12, "max_evaluations": 600}
    local = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),
        distributed.LocalCluster(1, 1, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        address, options = cluster.scheduler_address, "--no-nanny --no-dashboard --nthreads 1 --host 127.0.0.1"
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, *options.split()]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=ROOT) as victim:
            try:
                client.wait_for_workers(2, timeout=60)
                shared = optimize("g09", "lsqea", max_evaluations=600, scheduler=address)
                found = compare("g09", ["rga", "pso"], scheduler=address, progress=lambda _: victim.kill(), **keys)
                assert victim.wait(10) != 0
            finally:
                victim.kill()
    assert found.to_dict() == compare("g09", ["rga", "pso"], **keys).to_dict()
    assert shared == optimize("g09", "lsqea", max_evaluations=600)
