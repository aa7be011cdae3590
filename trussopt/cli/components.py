"""`trussopt size`: a command for each kind of part, whose options are made from its table of keys."""

from collections.abc import Sequence
from contextlib import nullcontext
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option, Typer

import trussopt
from fea.errors import InputError
from trussopt.cli import options as o
from trussopt.cli.outputs import Outputs
from trussopt.tasks.parts import keys
from trussopt.tasks.parts.keys import REQUIRED, Key

if TYPE_CHECKING:
    from trussopt.tasks.parts.part import PartRecord

size_app = Typer(
    help="Size or check a spring, a pressure vessel or a welded beam.", no_args_is_help=True, rich_markup_mode=None
)

_HELP = """{what}

Quantities need their units. Options override FILE. Give the part's dimensions, as options or under [part] in FILE, to
check it instead. Try:

\b
  trussopt size {name} {example}
"""


def _option(key: Key, lead: str = "") -> Parameter:
    default = key.usual or key.default
    if isinstance(default, dict):
        default = "the usual sizes" if key.kind == "lengths" else " or ".join(default.values())
    default = "on" if default is True else default
    shown = "" if default is None or default is False else f"  [default: {default}]"
    note = "  [needed]" if default is REQUIRED else shown
    choices = f" One of {', '.join(key.kind)}." if isinstance(key.kind, tuple) else ""
    metavar = "NAME" if choices else "'1, 1.5 mm'" if key.kind == "lengths" else str(key.kind).split()[0].upper()
    words = lead + key.help + choices + ("" if lead else note)
    flag = Annotated[bool | None, Option(help=words, show_default=False)]
    text = Annotated[str | None, Option(f"--{key.name.replace('_', '-')}", metavar=metavar, help=words)]
    return Parameter(key.name, Parameter.KEYWORD_ONLY, default=None, annotation=flag if key.kind == "flag" else text)


def _register(name: str, kind: str, required: Sequence[Key], part_keys: Sequence[Key], what: str, example: str) -> None:
    def command(
        file: Annotated[Path | None, Argument(metavar="[FILE]", help="Requirements, as TOML or JSON.")] = None,
        *,
        method: o.Method = "auto",
        seed: o.Seed = 1,
        max_evaluations: o.Budget = None,
        tolerance: Annotated[
            list[str] | None, Option(metavar="NAME=SIZE", help="Such as depth=1%. May be repeated.")
        ] = None,
        json: o.Json = None,
        report: Annotated[Path | None, Option(metavar="FILE", help="Write a calculation report, as HTML.")] = None,
        plot: o.Plot = None,
        explain: Annotated[bool, Option("--explain", help="Also list the inputs and the derived values.")] = False,
        **options: Any,
    ) -> None:
        from trussopt.cli import terminal
        from trussopt.exchange.requirements import read_requirements
        from trussopt.reading.text import prefixed

        outputs = Outputs([file], json, plot, report=report)
        outputs.view = "sketch"
        warnings: list[str] = []
        with prefixed(file):
            requirements, dimensions = read_requirements(file, required, part_keys, warnings) if file else ({}, {})
        requirements |= _given(required, options)
        dimensions |= _given(part_keys, options)
        if dimensions and (method, seed, max_evaluations) != ("auto", 1, None):
            raise InputError("--method, --seed and --max-evaluations are for sizing; a part with dimensions is checked")
        tolerances = o.read_pairs(tolerance)
        from_options = any(value is not None for value in options.values())
        with prefixed(f"{file}{' and the options' * from_options}") if file else nullcontext():
            component = getattr(trussopt, kind)(**requirements)
            if dimensions:
                part = component.check(tolerances=tolerances, **dimensions)
            else:
                part = component.size(method, seed, max_evaluations, tolerances=tolerances)
        with outputs.written_after(part):
            if not outputs.quiet:
                _show(part.record, explain)
            terminal.warn([*warnings, *part.warnings])
        raise Exit(0 if part.feasible else 1)

    file, *shared, _ = signature(command).parameters.values()
    own = [*map(_option, required), *(_option(key, "To check a part. ") for key in part_keys)]
    o.set_parameters(command, [file, *own, *shared])
    size_app.command(name, help=_HELP.format(what=what, name=name, example=example), no_args_is_help=True)(command)


def _given(table: Sequence[Key], options: dict[str, Any]) -> dict[str, Any]:
    return {key.name: options[key.name] for key in table if options[key.name] is not None}


def _show(part: "PartRecord", explain: bool) -> None:
    from trussopt.cli import terminal
    from trussopt.views.tables import parts

    terminal.say(part.title, "bold")
    terminal.say(part.verdict, "bold green" if part.feasible else "bold red")
    for sheet in *parts.answer(part), parts.influences(part):
        terminal.show(sheet)
    for line in parts.tolerance_lines(part):
        terminal.say(line)
    for sheet in (parts.further(part), parts.inputs(part)) if explain else ():
        terminal.show(sheet)
    terminal.say("\nNot checked:", "bold")
    for line in part.not_checked:
        terminal.say(f"- {line}")
    terminal.say()
    terminal.say(parts.search(part) if explain else parts.defaults(part), "dim")


_register(
    "spring",
    "Spring",
    keys.SPRING,
    keys.SPRING_PART,
    "Find the lightest helical compression spring.",
    "--max-load 90N --travel 50mm",
)
_register(
    "vessel",
    "Vessel",
    keys.VESSEL,
    keys.VESSEL_PART,
    "Find the lightest or cheapest pressure vessel.",
    "--pressure 16bar --volume 2000L --allowable-stress 138MPa",
)
_register(
    "welded-beam",
    "WeldedBeam",
    keys.BEAM,
    keys.BEAM_PART,
    "Find the cheapest cantilever bar and its welds.",
    "--load 10kN --length 300mm --allowable-shear 90MPa --allowable-bending 160MPa",
)
