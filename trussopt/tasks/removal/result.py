"""The outcome of a search among topologies, as a checked design."""

from dataclasses import replace

import numpy as np

from fea.errors import UnstableError
from trussopt.search.run import Incumbent, Run
from trussopt.tasks.analysis import AnalysisRecord, analyze
from trussopt.tasks.removal.problem import RemovalProblem, Topology
from trussopt.tasks.result import ResultRecord, summarize
from trussopt.tasks.sizing import FALLBACKS
from trussopt.tasks.unmet import unmet_limits

UNPROVEN = "groups are removable, and a proof would hold for one choice of them only"


def removal_result(run: Run, stopped: str) -> ResultRecord:
    """The sized model is made from the design, as a user would make it. Its analysis alone decides feasibility."""
    problem = run.problem
    assert isinstance(problem, RemovalProblem)

    def analysed(found: Incumbent) -> AnalysisRecord:
        try:
            return analyze(problem.record.with_design(problem.space.design(found.x)), objective=problem.aim)
        except UnstableError as error:
            raise UnstableError(f"no stable design was found; in the first that was tried, {error}") from None

    best, analysis = run.best, analysed(run.best)
    earlier = [each for each in run.incumbents[-2::-1] if each.violation == 0 and not analysis.feasible]
    for i in np.unique(np.geomspace(1, len(earlier), FALLBACKS).astype(int)) if earlier else ():
        if (other := analysed(earlier[i - 1])).feasible:
            best, analysis = earlier[i - 1], other
            break
    topology, constraints = Topology(problem, problem.kept(best.x)), {}
    if topology.problem and (probe := topology.problem.probe(topology.narrowed(best.x))):
        constraints = dict(zip(topology.problem.constraint_names, probe.constraints.tolist(), strict=True))
    if run.gap is not None:
        run.warnings.append(f"the gap of {run.gap:g} was not reached: {UNPROVEN}")
    result = summarize(run, best, "auto", stopped)
    gone = {group.name: 0 for group, kept in zip(problem.record.brief.groups, topology.kept, strict=True) if not kept}
    return replace(
        result,
        design=result.design | gone,
        objective=analysis.value_of(problem.aim),
        objective_name=problem.aim,
        feasible=analysis.feasible,
        constraints=constraints,
        unproven=UNPROVEN,
        unmet=unmet_limits(analysis, {}),
        analysis=analysis,
    )
