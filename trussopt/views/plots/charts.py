"""Convergence histories and trade-off fronts."""

import math
from typing import Any

import numpy as np

from fea.errors import InputError
from trussopt.reading.display import figure
from trussopt.reading.wording import suggestion
from trussopt.tasks.assessment import AssessmentRecord
from trussopt.tasks.result import ResultRecord
from trussopt.tasks.tradeoff import FrontRecord
from trussopt.tasks.trials import ComparisonRecord, checkpoints
from trussopt.views.plots.canvas import Canvas, fitted, literal, tidy
from trussopt.views.tables.summary import objective_unit

BLUE = "#2166ac"


def _percent(share: float) -> str:
    """Rounded down, so that one failure in many is not lost."""
    return f"{math.floor(round(1e4 * share, 6)) / 100:.2f}%"


def convergence(canvas: Canvas, result: ResultRecord) -> Any:
    ax = canvas.panels(title=result.model.title if result.model else "")[0]
    counts, values, feasible = (np.array(column) for column in zip(*result.history, strict=True))
    factor, caption = objective_unit(result)
    values, best = factor * values, factor * result.objective
    if not feasible.all():
        ax.plot(counts[~feasible], values[~feasible], "x", color="0.55", markersize=5, label="least infeasible so far")
    if feasible.any():
        ends = np.r_[counts[feasible], result.evaluations], np.r_[values[feasible], values[-1]]
        ax.step(*ends, where="post", color=BLUE, label="best feasible so far")
        ax.plot(result.best_at, best, "o", color=BLUE, label=f"{figure(best)}, after {result.best_at:,}")
    if result.evaluations > 200:
        ax.set_xscale("log")
    if values.min() > 0 and values.max() > 10 * values.min():
        ax.set_yscale("log")
    tidy(ax, "designs evaluated", caption)
    canvas.title(ax, f"{result.method}, seed {result.seed}", 10)
    canvas.legend(ax)
    return ax


def bands(canvas: Canvas, comparison: ComparisonRecord, problem: str | None = None) -> Any:
    if problem is not None and problem not in comparison.bands:
        raise InputError(f"plot: there is no problem {problem!r}{suggestion(problem, comparison.bands)}")
    names = [problem] if problem else list(comparison.bands)
    columns = min(len(names), 3)
    rows = -(-len(names) // columns)
    title = "Best feasible objective: the median run, and the middle half of the runs"
    axes = canvas.panels(rows, columns, (max(4.6 * columns, 7), 3.6 * rows + 0.6), title)
    counts = checkpoints(comparison.max_evaluations)
    for ax, name in zip(axes, names, strict=False):
        for i, (method, (low, median, high)) in enumerate(comparison.bands[name].items()):
            ax.fill_between(counts, low, high, color=f"C{i}", alpha=0.2, linewidth=0)
            ax.plot(
                counts,
                median,
                color=f"C{i}",
                linestyle=("-", "--")[i // 10 % 2],
                label=literal(method) + " (median run infeasible)" * bool(len(names) == 1 and np.isnan(median).all()),
            )
        values = np.concatenate(list(comparison.bands[name].values()))
        values = values[np.isfinite(values)]
        wide = len(values) and values.min() > 0 and values.max() > 30 * values.min()
        ax.set(xscale="log", yscale="log" if wide else "linear")
        tidy(ax, "designs evaluated", "objective")
        absent = [m for m, band in comparison.bands[name].items() if len(names) > 1 and np.isnan(band[1]).all()]
        canvas.title(ax, name + f"\nmedian run infeasible: {', '.join(absent)}" * bool(absent), 10)
    for spare in axes[len(names) :]:
        spare.remove()
    canvas.legend(axes[0], whole=len(axes) > 1)
    return axes[0]


def tolerances(canvas: Canvas, assessment: AssessmentRecord) -> Any:
    low, high = assessment.yield_interval
    title = f"Yield {_percent(assessment.yield_)} (95% interval {_percent(low)} to {high:.2%})"
    title += f", from {assessment.samples:,} samples"
    names = [fitted(f"{name} {size}", 150, 8, 2) for name, size in [*assessment.sizes.items()][:15]]
    height = max(4.2, 1.5 + 0.33 * len(names) * any("\n" in each for each in names))
    spread, *ranking = canvas.panels(1, 2, (10, height), title)
    limit, name = (1.0, "utilisation") if assessment.utilizations else (0.0, "constraint")
    values = assessment.margins[np.isfinite(assessment.margins)] + limit
    if len(values):
        edges = np.histogram_bin_edges(np.r_[values, values.min() - 1e-9 * (np.abs(values).max() or 1.0)], 50)
        spread.hist(
            [values[values <= limit * (1 + 1e-9)], values[values > limit * (1 + 1e-9)]],
            edges,
            stacked=True,
            color=[BLUE, "#d6604d"],
        )
        spread.axvline(limit, color="0.1", linewidth=1, label="limit")
    if assessment.worst_value is not None:
        spread.axvline(
            assessment.worst_value + limit, color="0.1", linestyle="--", linewidth=1, label="worst point found"
        )
    if len(values):
        canvas.legend(spread)
    tidy(spread, f"highest {name} of a sample", "samples")
    for ax in ranking:
        first = assessment.influences[:15][::-1]
        ax.barh(range(len(first)), [each.on_constraints for each in first], color=BLUE)
        ax.set_ylim(min(len(first) - 5, 0) - 0.6, len(first) - 0.4)
        ax.set_yticks(range(len(first)), names[::-1], fontsize=8)
        tidy(ax, f"effect on the governing {name}s, alone", "")
    return spread


def front(canvas: Canvas, found: FrontRecord) -> Any:
    ax = canvas.panels(title=found.model.title)[0]
    captions = [found.model.display.heading(name, name) for name in found.objectives]
    values = found.values * [found.model.display.of(1.0, name) for name in found.objectives]
    if len(captions) == 2:
        ax.plot(*values.T, "o", color=BLUE, markersize=3.5)
    else:
        dots = ax.scatter(*values.T[:2], c=values[:, 2], s=24, cmap="viridis", edgecolors="0.2", linewidths=0.3)
        ax.figure.colorbar(dots, ax=ax, label=captions[2])
    places, labelled = values[:, :2] / np.maximum(np.ptp(values[:, :2], axis=0), 1e-300), list[int]()
    for i in found.landmarks(20):
        if (np.abs(places[labelled] - places[i]).max(axis=1) > 0.045).all():  # labels that touch read as one number
            labelled.append(i)
            leader = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 2}
            ax.annotate(str(i + 1), values[i, :2], (-2, 11), textcoords="offset points", fontsize=8, arrowprops=leader)
    ax.margins(y=0.09)
    tidy(ax, captions[0], captions[1])
    canvas.title(ax, f"{len(values)} designs, each meeting every limit; numbers as in the table")
    return ax
