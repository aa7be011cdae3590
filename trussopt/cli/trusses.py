"""The commands that work on a model."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import trussopt
from fea.errors import InputError, TrussoptError
from trussopt.api.public import publish
from trussopt.cli import options as o
from trussopt.cli.outputs import Outputs, salvaging
from trussopt.views.plots.suffixes import check_suffix


@contextmanager
def _about(source: str) -> Iterator[None]:
    """Name the file in errors that come after it was read."""
    try:
        yield
    except TrussoptError as error:
        raise type(error)(f"{source}: {error}") from None


def _outputs(shown: o.Shown, inputs: Sequence[str | Path | None], save: Path | None = None) -> Outputs:
    style = {name: getattr(shown, name) for name in ("case", "color", "scale", "labels")}
    return Outputs(
        inputs, shown.json, shown.plot, shown.export or (), save, shown.view, style, shown.report, usual_view="deformed"
    )


def _open(source: str, save: Path | None) -> "trussopt.Model | trussopt.Problem":
    from trussopt.api.optimization import open_target
    from trussopt.exchange.saving import check_not_source

    target = publish(open_target(source))
    if save and isinstance(target, trussopt.Model):
        check_not_source(target.record, save)
    return target


def _deliver(outputs: Outputs, result: "trussopt.Result", explain: bool = False, verbose: bool = False) -> None:
    from trussopt.cli import screens, terminal

    with outputs.written_after(result):
        if not outputs.quiet:
            screens.show_result(result.record, explain=explain, verbose=verbose)
        terminal.warn(result.analysis.warnings if result.analysis else ())


@o.showing
def analyze(
    shown: o.Shown,
    source: o.Source,
    design: Annotated[Path | None, Option(metavar="RESULT.json", help="Take the sizes from a saved result.")] = None,
    point: Annotated[int | None, Option(metavar="N", help="Which design of a saved front.")] = None,
    modes: Annotated[int | None, Option(min=0, metavar="N", help="How many frequencies to find.  [default: 3]")] = None,
    buckling: Annotated[bool, Option("--buckling", help="Find the global buckling factors.")] = False,
    tolerance: o.Tolerance = None,
) -> None:
    """Analyse a truss and check it against its limits."""
    from trussopt.cli import screens, terminal
    from trussopt.exchange.designs import apply_saved_design

    outputs = _outputs(shown, [source, design])
    if point is not None and design is None:
        raise InputError("--point chooses from the front that --design names")
    model = trussopt.load(source)
    model = publish(apply_saved_design(model.record, design, point)) if design else model
    outputs.check_against(model)
    with _about(source):
        if pairs := o.read_pairs(tolerance):
            model = model.replace(tolerances=pairs if isinstance(pairs, dict) else {"area": pairs})
        analysis = trussopt.analyze(model, modes, buckling=buckling)
    with outputs.written_after(analysis):
        if not outputs.quiet:
            screens.show_analysis(analysis.record, explain=shown.explain, verbose=shown.verbose)
        terminal.warn(analysis.warnings)
    raise Exit(0 if analysis.feasible else 1)


@o.showing
def optimize(
    shown: o.Shown,
    source: o.Source,
    method: o.Method = "auto",
    objective: Annotated[
        str | None, Option(metavar="mass|weight|deflection|frequency", help="In place of the model's own.")
    ] = None,
    seed: o.Seed = 1,
    max_evaluations: o.Budget = None,
    time_limit: o.TimeLimit = None,
    gap: Annotated[
        float | None,
        Option(metavar="SHARE", help="Go on until no design can be lighter by more than this, such as 0.001 for 0.1%."),
    ] = None,
    workers: o.Workers = 1,
    scheduler: o.Scheduler = None,
    checkpoint: o.Checkpoint = None,
    save: o.Save = None,
    robust: Annotated[
        float | None,
        Option(min=0, metavar="W", help="Under tolerances, optimise mean + W × deviation over an orthogonal array."),
    ] = None,
    tolerance: o.Tolerance = None,
) -> None:
    """Find the best sizes and shape. Ctrl-C gives the best design so far."""
    from trussopt.cli import terminal

    outputs = _outputs(shown, [source, checkpoint], save)
    model, deliver = _open(source, save), partial(_deliver, outputs, explain=shown.explain, verbose=shown.verbose)
    if not isinstance(model, trussopt.Model) and (save or shown.export):
        raise InputError(f"{source} is not a truss, so there is nothing for --save or --export; use --json")
    if not isinstance(model, trussopt.Model) and shown.plot:
        check_suffix(shown.plot)
    outputs.check_against(model)
    with _about(source), salvaging(deliver), terminal.progress_bar(max_evaluations) as progress:
        tolerances = o.read_pairs(tolerance)
        if robust is not None:
            if isinstance(model, trussopt.Model):
                model, objective = trussopt.sizing_problem(model, objective), None
            model, tolerances = trussopt.robust_problem(model, tolerances, robust), None
        result = trussopt.optimize(
            model,
            method,
            objective=objective,
            tolerances=tolerances,
            seed=seed,
            max_evaluations=max_evaluations,
            time_limit=time_limit,
            gap=gap,
            workers=workers,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    deliver(result)
    raise Exit(0 if result.feasible else 1)


def pareto(
    source: o.Source,
    objectives: Annotated[
        str, Option(metavar="A,B[,C]", help="Two or three of weight (or mass), deflection and frequency.")
    ] = "weight,deflection",
    points: Annotated[int, Option(min=2, metavar="N", help="The most designs to find.")] = 60,
    seed: o.Seed = 1,
    json: o.Json = None,
    plot: o.Plot = None,
) -> None:
    """Trace the trade-off between weight, deflection and frequency."""
    from trussopt.cli import terminal
    from trussopt.views.tables import studies

    outputs = Outputs([source], json, plot)
    model = trussopt.load(source)
    with _about(source), terminal.progress_bar(None) as progress:
        front = trussopt.pareto(model, objectives.split(","), points=points, seed=seed, progress=progress)
    with outputs.written_after(front):
        if not outputs.quiet:
            terminal.say(model.title, "bold")
            terminal.show(studies.front(front.record, 20))
            work = f"{front.evaluations:,} evaluations and {front.gradients:,} gradients"
            terminal.say(f"\n{len(front.designs)} designs from {work}.")
            if front.designs:
                saved = json or "FRONT.json"
                terminal.say(f"To see one that --json saved: trussopt analyze {source} --design {saved} --point N")
        empty = ["no design meets the limits; `trussopt optimize` says which fails"] * (not front.designs)
        terminal.warn([*front.warnings, *empty])
    raise Exit(0 if front.designs else 1)


def tolerances(
    source: o.Source,
    tolerance: Annotated[
        list[str] | None, Option(metavar="NAME=SIZE", help="The widest wanted; by default the model's.")
    ] = None,
    cheapest: Annotated[
        bool, Option("--cheapest", help="Minimise the sum of 1/tolerance, rather than widen all in step.")
    ] = False,
    keep_design: Annotated[
        bool, Option("--keep-design", help="Keep the model's present design, rather than centre it.")
    ] = False,
    method: o.Method = "auto",
    seed: o.Seed = 1,
    max_evaluations: o.Budget = None,
    save: o.Save = None,
    json: o.Json = None,
    report: o.Report = None,
    plot: o.Plot = None,
) -> None:
    """Centre a design, and find the widest tolerances that pass at every vertex."""
    from trussopt.tasks.sizing import present_design

    outputs = Outputs([source], json, plot, save=save, view="tolerances" if plot else None, report=report)
    target = _open(source, save)
    if not isinstance(target, trussopt.Model) and (save or keep_design):
        raise InputError(f"{source} is not a truss, so it has no present design to keep or save")
    design = present_design(target.record) if keep_design and isinstance(target, trussopt.Model) else None
    result = trussopt.assign_tolerances(
        target,
        o.read_pairs(tolerance),
        costs={} if cheapest else None,
        design=design,
        method=method,
        seed=seed,
        max_evaluations=max_evaluations,
    )
    _deliver(outputs, result)
    raise Exit(0 if result.feasible else 1)
