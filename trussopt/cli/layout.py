"""The command that finds a truss's members."""

from typing import Annotated

from typer import Exit, Option

import trussopt
from fea.errors import InputError
from trussopt.cli import options as o
from trussopt.cli.outputs import Outputs
from trussopt.reading.text import prefixed


def layout(
    source: o.Source,
    seed: o.Seed = 1,
    effort: Annotated[float, Option(metavar="X", help="Try this many times as many layouts.")] = 1.0,
    time_limit: o.TimeLimit = None,
    save: o.Save = None,
    json: o.Json = None,
    plot: o.Plot = None,
    report: o.Report = None,
    verbose: o.Verbose = False,
) -> None:
    """Find a truss from its region, supports and loads. Ctrl-C gives the best so far."""
    from trussopt.cli import screens, terminal
    from trussopt.tasks.layout.result import LayoutRecord
    from trussopt.views.tables import layouts

    outputs = Outputs([source], json, plot, save=save, report=report)
    model = trussopt.load(source)
    if save and save.resolve() in model.record.inputs:
        raise InputError(f"{save}: the model came from here, and its [layout] would be lost; name another file")
    with prefixed(source), terminal.progress_bar(None) as progress:
        found = trussopt.layout(model, seed=seed, effort=effort, time_limit=time_limit, progress=progress)
    with outputs.written_after(found):
        if not outputs.quiet:
            record = found.record
            assert isinstance(record, LayoutRecord)
            assert record.analysis is not None
            screens.show_analysis(record.analysis, record, verbose=verbose)
            terminal.show(layouts.alternatives(record))
            terminal.say()
            for line in layouts.effort(record):
                terminal.say(line)
        terminal.warn(found.warnings)
    raise Exit(0 if found.feasible else 1)
