"""An experiment's plan and findings, in words and as tables."""

import math

from trussopt.reading.display import GIVEN
from trussopt.reading.wording import shortened, text
from trussopt.tasks.experiments.experiment import ExperimentRecord, FindingsRecord
from trussopt.tasks.experiments.factors import RANGE, spelled
from trussopt.tasks.experiments.proposal import Proposal
from trussopt.views.tables.sheet import Sheet


def summary(findings: FindingsRecord) -> list[str]:
    """The conclusions, in sentences."""
    basis = "signal-to-noise ratio" if all(effect.ratios for effect in findings.effects.values()) else "mean"
    levels = ", ".join(f"{name} = {spelled(effect.best)}" for name, effect in findings.effects.items())
    lines = [f"Best levels by {basis} ({findings.goal} is better): {levels}."]
    if found := findings.proposal:
        setting = ", ".join(f"{name} = {spelled(value)}" for name, value in found.setting.items())
        lines += [
            f"Next setting: {setting}.",
            f"Predicted {findings.plan.response}: {_interval(found)}. Best measured: {text(findings.best_measured)}.",
            *_edges(findings, found),
            "Run this setting to confirm it: a plan this small can miss how factors interact.",
        ]
    return lines


def _edges(findings: FindingsRecord, found: Proposal) -> list[str]:
    ranges = [factor for factor in findings.plan.factors if factor.kind == RANGE]
    names = [f.name for f in ranges if found.setting[f.name] in (min(f.levels), max(f.levels))]
    return [f"At an end of the range tried, so better may lie beyond: {', '.join(names)}."] * bool(names)


def sheets(findings: FindingsRecord) -> list[Sheet]:
    """The effects and the surrogates' errors, as tables."""
    rows = []
    for name, effect in findings.effects.items():
        for i, level in enumerate(effect.levels):
            lead = (None, None) if i else (name, round(100 * effect.share, 1))
            ratio = effect.ratios and round(effect.ratios[i], 3)
            rows.append((*lead, spelled(level), effect.means[i], ratio, "best" * (level == effect.best)))
    rest = max(1 - sum(effect.share for effect in findings.effects.values()), 0.0)
    caption = "A share is of the variation among runs"
    caption += f"; {rest:.1%} is left to noise and interactions." if findings.plan.spare_runs else "."
    found = [
        Sheet("Effects", ("Factor", "Share (%)", "Level", "Mean", "S/N (dB)", ""), rows, caption=caption, digits=GIVEN)
    ]
    if proposal := findings.proposal:
        errors = [(name, shortened(e), "used" * (name == proposal.surrogate)) for name, e in proposal.errors.items()]
        caption = "The root-mean-square miss at settings that were left out of the fit."
        found.append(Sheet("Surrogates", ("Model", "Cross-validated error", ""), errors, caption=caption))
    return found


def _interval(found: Proposal) -> str:
    """With no more digits than the error leaves standing."""
    predicted = round(found.predicted, 1 - math.floor(math.log10(found.error)))
    trust = "unreliable: see the warning" if found.warnings else "about 95%"
    return f"{spelled(predicted)} ± {shortened(found.error, 2):g} ({trust})"


def plan_sheet(experiment: ExperimentRecord) -> Sheet:
    plan, width = experiment.plan, max((len(run.results) for run in experiment.rows), default=0)
    headings = ["Run", *(factor.name for factor in plan.factors), *[plan.response] * width]
    rows = [[run.number, *run.setting, *run.results, *[None] * (width - len(run.results))] for run in experiment.rows]
    caption = "The effects use up every run. A larger array would give a surrogate some to be checked against."
    return Sheet(f"Plan on {plan.array}", headings, rows, caption=caption * (not plan.spare_runs), digits=GIVEN)
