"""The plot of factor effects."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from fea.errors import InputError
from trussopt.reading.wording import text
from trussopt.tasks.experiments.experiment import FindingsRecord
from trussopt.tasks.experiments.factors import Factor
from trussopt.views.plots.canvas import Canvas, fitted, literal, tidy
from trussopt.views.plots.charts import BLUE


def effects_chart(canvas: Canvas, findings: FindingsRecord) -> Any:
    """A column for each factor; the means above the ratios, each row on one scale."""
    if canvas.ax is not None:
        raise InputError("plot: the effects need a figure of their own, so they take no `ax`")
    effects, plan, goal = findings.effects, findings.plan, findings.goal
    rows = {f"mean {plan.response}": [effect.means for effect in effects.values()]}
    if ratios := [effect.ratios for effect in effects.values() if effect.ratios]:
        rows["signal to noise (dB)"] = ratios
    figure = canvas.new_figure(
        figsize=(max(1.0 + 1.45 * len(effects), 6.5), 0.9 + 2.3 * len(rows)), layout="constrained"
    )
    figure.suptitle(f"Effects on {plan.array}: {goal} is better; rings mark the best levels", fontsize=11, wrap=True)
    grid = figure.subplots(len(rows), len(effects), sharex="col", sharey="row", squeeze=False)
    for axes, (caption, series) in zip(grid, rows.items(), strict=True):
        for ax, factor, values, index in zip(axes, plan.factors, series, plan.indices.T, strict=True):
            _panel(ax, factor, values, factor.levels.index(effects[factor.name].best))
            ax.axhline(np.array(values)[index].mean(), color="0.5", linewidth=0.8, linestyle="--")
            tidy(ax, "", caption, height=130)
            ax.set_xlabel(fitted(factor.name, 95, 10))
            ax.label_outer()
    return grid[0, 0]


def _panel(ax: Any, factor: Factor, values: Sequence[float], best: int) -> None:
    """Numbers are drawn at their values and joined; names are not joined, as nothing lies between them."""
    x, y = np.array(factor.levels if factor.numeric else range(len(values)), float), np.array(values)
    order = x.argsort()
    ax.plot(x[order], y[order], "o-" if factor.numeric else "o", color=BLUE, markersize=5)
    ax.plot(x[best], y[best], "o", markersize=11, markerfacecolor="none", markeredgecolor="0.1")
    labels = [literal(textwrap.fill(text(level), 16)) for level in factor.levels]
    crowded = max(map(len, labels)) > 22 * np.diff(x[order]).min() / (1.4 * np.ptp(x))
    ax.set_xticks(x, labels, fontsize=8.5, rotation=90 * crowded)
    ax.margins(x=0.2, y=0.12)
