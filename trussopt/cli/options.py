"""Options that several commands share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fea.errors import InputError
from trussopt.exchange.formats import suffixes

Source = Annotated[str, Argument(metavar="MODEL", help="A model file, or the name of an example.")]
Json = Annotated[str | None, Option("--json", metavar="FILE", help="Write the results as JSON; - for standard output.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw to a .png, .svg or .pdf file.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same result.")]
Budget = Annotated[int | None, Option(min=1, metavar="N", help="Analyse no more designs than this.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop searching after this long, and give the best design so far.")
]
Method = Annotated[str, Option(metavar="NAME", help="auto, or one optimiser alone, such as lsqea.")]
Save = Annotated[Path | None, Option(metavar="MODEL_FILE", help="Write the sized model.")]
Tolerance = Annotated[
    list[str] | None,
    Option(metavar="NAME=SIZE", help="Such as area=5%. May be repeated; replaces the model's tolerances."),
]
Workers = Annotated[int, Option(min=1, metavar="N", help="Share the work among this many local processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Share the work on a Dask cluster.")]
Checkpoint = Annotated[Path | None, Option(metavar="FILE", help="Save progress here, and go on from it if it exists.")]
Verbose = Annotated[
    bool, Option("--verbose", "-v", help="Show every row and case, the bill of materials and the search's stages.")
]
Report = Annotated[Path | None, Option(metavar="FILE", help="Write a calculation report, as one .html file.")]


@dataclass(frozen=True, kw_only=True)
class Shown:
    """How `analyze` and `optimize` show and write a design."""

    explain: Annotated[bool, Option("--explain", help="Work out each group's governing check.")] = False
    verbose: Verbose = False
    json: Json = None
    export: Annotated[
        list[Path] | None, Option(metavar="FILE", help=f"Write the results as {suffixes('exports')}. May be repeated.")
    ] = None
    report: Report = None
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw to a .png, .svg or .pdf file, or animate to a .gif.")
    ] = None
    view: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="What --plot shows: deformed, drawing, forces, mode (or mode:2), buckling, path, "
            "influence:MEMBER, tolerances or convergence.",
        ),
    ] = None
    case: Annotated[str | None, Option(metavar="NAME", help="Plot only this case.")] = None
    color: Annotated[str | None, Option(metavar="utilization|stress", help="What colours the members.")] = None
    scale: Annotated[
        float | None, Option(min=0, metavar="X", help="Draw displacements this many times their size.")
    ] = None
    labels: Annotated[bool, Option("--labels", help="Label the nodes and members in the plot.")] = False


def showing(command: Callable[..., None]) -> Callable[..., None]:
    """The command takes a Shown as its first argument, and the user gives that as options."""
    shared = signature(Shown).parameters

    @wraps(command)
    def run(**options: Any) -> None:
        command(Shown(**{name: options.pop(name) for name in shared}), **options)

    set_parameters(run, [*list(signature(command).parameters.values())[1:], *shared.values()])
    return run


def set_parameters(command: Any, parameters: Sequence[Parameter]) -> None:
    """Those from which Typer makes its options."""
    command.__signature__ = Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}


def read_pairs(pairs: Sequence[str] | None) -> Any:
    """A dict from NAME=SIZE, where area.A1=5% is a table; or a lone SIZE as it is; or None."""
    if not pairs or (len(pairs) == 1 and "=" not in pairs[0]):
        return pairs[0] if pairs else None
    table: dict[str, Any] = {}
    for pair in pairs:
        name, equals, size = (part.strip() for part in pair.rpartition("="))
        key, dot, target = name.partition(".")
        inner = table.setdefault(key, {}) if dot else table
        if not equals or not isinstance(inner, dict) or (target or key) in inner:
            raise InputError(f"--tolerance: write NAME=SIZE, with each name once; not {pair!r}")
        inner[target or key] = size
    return table
