"""`pareto` and `compare`, and what they give."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fea.arrays import Floats, Ints
from fea.errors import InputError
from trussopt.api.model import Model, model_record
from trussopt.api.optimization import Target, open_target
from trussopt.api.public import Saved, publish, publishing_errors
from trussopt.exchange import comparisons
from trussopt.reading.extras import require
from trussopt.reading.text import PathLike
from trussopt.search.fitness import Optimizer
from trussopt.search.methods import as_optimizer
from trussopt.search.workers import pool_of
from trussopt.tasks import comparison, tradeoff
from trussopt.tasks.optimization import Watcher, as_problem
from trussopt.tasks.trials import ComparisonRecord, Difference, Summary, Trial
from trussopt.views.tables import studies
from trussopt.views.tables.sheet import Sheet


class Front(Saved[tradeoff.FrontRecord]):
    """Designs of which none is better than another in every objective, sorted by the first.

    Attributes:
        model: The model whose designs these are; `model.with_design(designs[i])` makes one of them.
        objectives: Their names.
        values: An array with a row for each design and a column for each objective, from a fresh analysis.
        designs: Each as in `Result.design`.
        warnings: Those of the search and of the analyses.
        seed: The seed of the search.
        evaluations: How many designs it evaluated.
        gradients: How many sensitivity analyses it made.
    """

    model: Model
    objectives: tuple[str, ...]
    values: Floats
    designs: tuple[dict[str, Any], ...]
    warnings: tuple[str, ...]
    seed: int
    evaluations: int
    gradients: int

    def landmarks(self, count: int) -> Ints:
        """The indices of up to `count` designs, spread evenly through the list."""
        return self.record.landmarks(count)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each point, counted from 1: its objectives, and then its design."""
        rows = [[*row, *design.values()] for row, design in zip(self.values.tolist(), self.designs, strict=True)]
        columns = [*self.objectives, *(self.designs[0] if self.designs else ())]
        frame = require("pandas", None, "to_frame").DataFrame(rows, range(1, len(rows) + 1), columns)
        return frame.rename_axis("point")


def pareto(
    model: Model | PathLike,
    objectives: Sequence[str] = ("weight", "deflection"),
    *,
    points: int = 60,
    seed: int = 1,
    progress: Watcher | None = None,
) -> Front:
    """Up to `points` designs on the front between two or three of weight (or mass), deflection and frequency.

    >>> front = pareto("tower25", ["weight", "frequency"], points=5)
    >>> front.values[[0, -1], 1].round(1)
    array([ 73.5, 113.9])

    The front is empty if no design meets the model's limits. Ctrl-C returns the points so far, and so does a
    `progress` that returns True or raises StopIteration.
    """
    return publish(tradeoff.pareto(model_record(model), objectives, points, seed, progress))


class Comparison(Saved[ComparisonRecord]):
    """The runs of several methods on several problems, and their statistics.

    Attributes:
        trials: Each run's `problem`, `method`, `seed`, `objective`, `feasible`, `evaluations` and `best_at`.
        summaries: For each `problem` and `method`: the number of `runs`, how many are `feasible`, the `best`, `mean`
            and `deviation` of those, the `success_rate` (within 1e-4 of the best run) and the `median_best_at`.
        differences: For each `problem` and two methods, `first` and `second`: the `p_value`, Holm's
            `corrected_p_value`, and which is `better`, if that is below 0.05.
        bands: By problem and method, the three quartiles of the best objective as the evaluations go by.
        max_evaluations: The budget of each run.
        maximized: The problems in which more is better.
        complete: False if it was stopped before every run was made.
    """

    trials: tuple[Trial, ...]
    summaries: list[Summary]
    differences: list[Difference]
    bands: dict[str, dict[str, Floats]]
    max_evaluations: int
    maximized: frozenset[str]
    complete: bool

    def sheets(self) -> list[Sheet]:
        """The tables that are shown."""
        return studies.comparison(self.record)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each run."""
        return require("pandas", None, "to_frame").DataFrame(self.record.tables()["runs"])

    def export(self, path: PathLike) -> None:
        """Write it as .csv or .json."""
        comparisons.export(self.record, path)

    def write_csv(self, path: PathLike) -> None:
        """Write it as CSV, whatever the suffix."""
        comparisons.export(self.record, path, ".csv")


def compare(
    problems: Target | Sequence[Target] | Mapping[str, Target],
    methods: Sequence[str | Optimizer] | Mapping[str, str | Optimizer] = ("lsqea", "qga", "rga"),
    *,
    runs: int = 30,
    max_evaluations: int = 20_000,
    seed: int = 1,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: Watcher | None = None,
) -> Comparison:
    """Run each method `runs` times on each problem, with seeds counting up from `seed`.

    >>> found = compare("g09", ["lsqea", "rga"], runs=8, max_evaluations=20_000)
    >>> found.differences[0].better
    'lsqea'

    Problems and methods may be dicts, to name them. A method given by its name uses the whole budget; `auto`,
    and an optimiser object that has a `patience`, may stop sooner. Ctrl-C, or a `progress` that returns True or
    raises StopIteration, gives the runs that are finished.
    """
    named = {name: as_problem(open_target(each)) for name, each in _named(problems, "problem").items()}
    optimizers = {name: _optimizer(each) for name, each in _named(methods, "method").items()}
    with publishing_errors(), pool_of(workers, scheduler) as pool:
        return publish(comparison.compare(named, optimizers, runs, max_evaluations, seed, pool, checkpoint, progress))


def _named(given: Any, what: str) -> dict[str, Any]:
    if isinstance(given, Mapping) and given:
        return {str(name): each for name, each in given.items()}
    items = list(given) if isinstance(given, list | tuple | Mapping) else [given]
    names = [
        str(each)
        if isinstance(each, str) or hasattr(each, "__fspath__")
        else getattr(each, "name", None) or getattr(each, "title", None) or f"{what} {i}"
        for i, each in enumerate(items, 1)
    ]
    if not items or len(set(names)) < len(names):
        raise InputError(f"{what}s: give one or more, each once; a dict gives them names of their own")
    return dict(zip(names, items, strict=True))


def _optimizer(method: str | Optimizer) -> Optimizer | None:
    optimizer = as_optimizer(method)
    return replace(optimizer, patience=None) if optimizer and isinstance(method, str) else optimizer
