"""Designed experiments."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trussopt.api.public import Public, Saved, publish
from trussopt.exchange.plans.reading import read_frame, read_plan
from trussopt.exchange.plans.writing import write_plan
from trussopt.reading.frames import is_frame
from trussopt.reading.text import PathLike
from trussopt.tasks.experiments.effects import Effect
from trussopt.tasks.experiments.experiment import ExperimentRecord, FindingsRecord, design_experiment
from trussopt.tasks.experiments.factors import Level
from trussopt.tasks.experiments.proposal import Proposal
from trussopt.views import plots
from trussopt.views.tables import experiments
from trussopt.views.tables.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Findings(Saved[FindingsRecord]):
    """What the results of an experiment show.

    Attributes:
        goal: "smaller" or "larger".
        effects: By factor: its `levels` with their `means` and signal-to-noise `ratios`, its `share` of the variation
            and its `best` level.
        proposal: The next `setting`, its `predicted` response and `error`, the `surrogate` that was searched, and each
            surrogate's cross-validated `errors`. None without a surrogate.
        best_measured: The best mean result of any setting.
        warnings: Reasons to doubt the findings.
    """

    goal: str
    effects: dict[str, Effect]
    proposal: Proposal | None
    best_measured: float
    warnings: tuple[str, ...]

    def summary(self) -> list[str]:
        """The findings in sentences."""
        return experiments.summary(self.record)

    def sheets(self) -> list[Sheet]:
        """The tables that are shown."""
        return experiments.sheets(self.record)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the effects, and return the matplotlib Figure. With a `path` it is saved, and needs no display."""
        if path is None:
            return plots.onscreen(self.record)
        return plots.write(self.record, path)


class Experiment(Public[ExperimentRecord]):
    """An orthogonal plan for some factors, on the smallest array that holds them unless one is named.

    >>> plan = Experiment({"heat": [150, 175, 200], "glue": ["epoxy", "acrylic"]})
    >>> results = [(run["heat"] - 180) ** 2 + 50 * (run["glue"] == "epoxy") for run in plan.runs]
    >>> plan.with_results(results).fit("smaller").proposal.setting
    {'heat': 180.0, 'glue': 'acrylic'}

    A factor is two to four numbers, between which it may be set; a `Discrete`, which keeps to its levels;
    or names. `replicates` is how many columns the saved plan has for results, and `response` heads them.

    Attributes:
        array: The name of the orthogonal array, such as "L9".
        runs: Each run's setting, by factor.
    """

    array: str
    runs: list[dict[str, Level]]

    def __init__(
        self, factors: Mapping[str, Any], array: str | None = None, *, replicates: int = 1, response: str = "result"
    ) -> None:
        super().__init__(design_experiment(factors, array, replicates, response))

    @classmethod
    def load(cls, path: PathLike) -> "Experiment":
        """A saved plan, with the results that were typed into it."""
        return publish(read_plan(Path(path)))

    def save(self, path: PathLike) -> None:
        """Write it as CSV. A file that holds anything else is never replaced."""
        write_plan(Path(path), self.record.plan, self.record.rows, self.record.replicates)

    def with_results(self, results: Iterable[Any]) -> "Experiment":
        """An experiment with these results: for each of `runs` a number, a list of replicates, or None.

        A DataFrame is read by its headings, like a saved plan, and a Series by its index.
        """
        return publish(read_frame(results, self.record) if is_frame(results) else self.record.with_results(results))

    def fit(self, goal: str, *, surrogate: bool = True, seed: int = 1) -> Findings:
        """The factors' effects and, from a `surrogate`, the next setting. `goal` is "smaller" or "larger"."""
        return publish(self.record.fit(goal, surrogate, seed))
