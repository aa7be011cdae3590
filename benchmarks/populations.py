"""`evaluate` on populations, against OpenSeesPy and plain NumPy or SciPy; and where the kernel's time goes."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.measure import best_times, header, in_fresh_process, on_one_thread, row, threads, timed
from benchmarks.plain import Plain
from fea.kernel.population import Designs
from tests import opensees as reference
from trussopt import LSQEA, optimize, sizing_problem


def designs(problem, count):
    return problem.space.from_unit(np.random.default_rng(0).uniform(0.02, 1, (count, len(problem.space))))


def opensees_forces(brief, X):
    """One model for all designs: the areas are parameters, and each case is one step on a factorisation made once."""
    ops, truss, cases = reference.opensees(), brief.truss, brief.loads.count
    reference.build(ops, truss, np.ones(len(truss.members)))
    reference.hold(ops, truss)
    for g in range(X.shape[1]):
        ops.parameter(g + 1)
        for e in np.flatnonzero(brief.group_of == g).tolist():
            ops.addToParameter(g + 1, "element", e + 1, "A")
    for c in range(cases):
        ops.timeSeries("Rectangular", c + 1, c + 0.5, c + 1.5)
        ops.pattern("Plain", c + 1, c + 1)
        for i in np.flatnonzero(brief.loads.forces[:, :, c].any(axis=1)).tolist():
            ops.load(i + 1, *brief.loads.forces[i, :, c].tolist())
    reference.prepare(ops, "ProfileSPD")
    members, nodes = range(1, len(truss.members) + 1), range(1, len(truss.coordinates) + 1)
    limited, out = any(len(limit.quantity.components) for limit in brief.limits), []
    for x in X.tolist():
        for g, area in enumerate(x, 1):
            ops.updateParameter(g, area)
        ops.setTime(0.0)
        ops.algorithm("Linear", "-factorOnce")
        for _ in range(cases):
            ops.analyze(1)
            out.append([ops.basicForce(e)[0] for e in members])
            _ = limited and [ops.nodeDisp(i) for i in nodes]
    return np.reshape(out, (len(X), cases, -1))


def opensees_rebuilding(brief, X):
    """The usual way: a new model for each design."""
    ops = reference.opensees()
    for areas in X[:, brief.group_of]:
        reference.build(ops, brief.truss, areas)
        reference.hold(ops, brief.truss)
        reference.prepare(ops, "ProfileSPD")
        for case in range(brief.loads.count):
            reference.apply(ops, case + 1, brief.loads.forces[:, :, case])
            ops.analyze(1)
            _ = [ops.basicForce(e + 1) for e in range(len(areas))]
            ops.remove("loadPattern", case + 1)


def statics():
    header(
        "Statics",
        "µs a design",
        "OpenSeesPy, model kept",
        "times",
        "Model rebuilt",
        "times",
        "Batched NumPy",
        "Banded LAPACK",
        "times the better",
    )
    for name, count in ("tower25", 20_000), ("bar72", 8000), ("bar200", 3000):
        problem = sizing_problem(name)
        brief, plain, X = problem.brief, Plain(problem.brief), designs(problem, count)
        forces = problem.probe(X[3]).solution.statics.forces
        assert np.allclose(opensees_forces(brief, X[:4])[3].T, forces)
        for way in plain.statics_batched, plain.statics_banded:
            assert np.allclose(way(X[:4])[1][:, 3] * X[3, brief.group_of], forces.max(axis=1))
        assert np.allclose(problem.evaluate(X[3])[1], problem.probe(X[3]).constraints)
        few, some = count // 40, count // 20
        ways = [partial(problem.evaluate, X), partial(opensees_forces, brief, X[:few])]
        ways += [partial(way, X[:some]) for way in (plain.statics_batched, plain.statics_banded)]
        ways.append(partial(opensees_rebuilding, brief, X[: few // 5]))
        ours, theirs, batched, banded, rebuilt = 1e6 * best_times(ways, 15) / [count, few, some, some, few // 5]
        row(name, ours, theirs, theirs / ours, rebuilt, rebuilt / ours, batched, banded, min(batched, banded) / ours)


def frequencies():
    header(
        "With frequencies", "µs a design", "Batched NumPy", "LAPACK", "ARPACK", "times the best", "Largest difference"
    )
    for name, count, few in ("tower25", 8000, 400), ("bar200-frequency", 1600, 30), ("dome600-frequency", 160, 8):
        problem = sizing_problem(name, "frequency" if name == "tower25" else None)
        plain, modes, X = Plain(problem.brief), problem.brief.modes, designs(problem, count)
        ours = problem.populations.kernel.analyze(Designs(X.T)).frequencies.T
        difference = np.abs(ours[: 10 * few] / plain.modes_lapack(X[: 10 * few], modes) - 1).max()
        ways = [partial(way, X[:few], modes) for way in (plain.modes_batched, plain.modes_lapack, plain.modes_arpack)]
        times = 1e6 * best_times([partial(problem.evaluate, X), *ways]) / [count, few, few, few]
        # The plain ways must also solve the load cases, where there are any.
        times[1:] += (
            1e6 * best_times([partial(plain.statics_batched, X[:few])]) / few if problem.brief.loads.count else 0
        )
        row(name, *times, times[1:].min() / times[0], f"{difference:.0e}")


def on_threads(count, function, *arguments):
    os.environ.update(threads(count))
    try:
        return function(*arguments)
    finally:
        os.environ.update(threads(1))


def pure_arithmetic(count):
    """Work that shares nothing and stays in the cache: no program can gain more from a second core."""
    A = np.random.default_rng(0).random((200, 200))
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda _: [np.dot(A, A)[0, 0] for _ in range(150)], range(2)))


def two_cores():
    header("Two cores against one", "Designs", "times", "Pure arithmetic", "Same results")
    for name, count in ("tower25", 400_000), ("bar200", 40_000), ("dome600-frequency", 500):
        problem = sizing_problem(name)
        runs = [partial(on_threads, n, problem.evaluate, designs(problem, count)) for n in (1, 2)]
        same = np.array_equal(*(run()[1] for run in runs))
        times = best_times([*runs, *(partial(pure_arithmetic, n) for n in (1, 2))], 5 if count < 1000 else 25)
        row(name, count, times[0] / times[1], times[2] / times[3], "yes" if same else "NO")


def bookkeeping():
    header("LSQEA on tower25", "Evaluations", "Seconds", "Its own share")
    for population in 100, 300:
        problem, inside = sizing_problem("tower25"), []
        evaluate = problem.evaluate_allowed

        def counted(X, evaluate=evaluate, inside=inside):
            seconds, values = timed(evaluate, X)
            inside.append(seconds)
            return values

        problem.evaluate(problem.start)
        problem.evaluate_allowed = counted
        seconds, result = timed(optimize, problem, LSQEA(population=population))
        row(f"population {population}", result.evaluations, seconds, f"{1 - sum(inside) / seconds:.0%}")


def first_use(objective, count=1):
    problem = sizing_problem("tower25", objective)
    return timed(problem.evaluate, designs(problem, count))[0]


def first_run():
    header("First call of `evaluate`", "Seconds", "Peak MB")
    calls = {"statics": "'weight'", "statics and eigenvalues": "'frequency'", "100,000 designs": "'weight', 100_000"}
    for what, arguments in calls.items():
        row(what, *in_fresh_process("populations", f"first_use({arguments})"))


def peak():
    """Against a large matrix product, which BLAS runs at nearly the processor's peak."""
    from fea.kernel import statics as compiled

    A = np.random.default_rng(0).random((1500, 1500))
    most = 2 * len(A) ** 3 / best_times([lambda: A @ A])[0]
    header(f"Peak {most / 1e9:.1f} GFlop/s", "Kernel GFlop/s", "of the peak", "Kernel's share of `evaluate`")
    for name, count in ("tower25", 50_000), ("bar72", 20_000), ("bar200", 5000):
        problem, inside, original = sizing_problem(name), [], compiled.solve_statics
        X, kernel = designs(problem, count), problem.populations.kernel
        problem.evaluate(X)

        def counted(*arguments, original=original, inside=inside):
            seconds, result = timed(original, *arguments)
            inside.append(seconds)
            return result

        compiled.solve_statics = counted
        whole = sum(timed(problem.evaluate, X)[0] for _ in range(5))
        compiled.solve_statics = original
        first = kernel.plan.first
        inner = sum(j - max(first[i], first[j]) for i in range(len(first)) for j in range(first[i], i))
        entries, cases = int((np.arange(len(first)) - first).sum()), problem.brief.loads.count
        terms = len(kernel.plan.skyline.stiffness[1]) + cases * len(kernel.loading.stretches[1])
        flops = 2 * terms + 2 * inner + 3 * entries + 4 * cases * entries
        rate = 5 * count * flops / sum(inside)
        row(name, rate / 1e9, f"{rate / most:.0%}", f"{sum(inside) / whole:.0%}")


if __name__ == "__main__":
    on_one_thread()
    for part in statics, frequencies, two_cores, bookkeeping, first_run, peak:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
