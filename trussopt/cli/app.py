"""The list of commands."""

from typing import Annotated

import typer

from trussopt._version import __version__
from trussopt.cli import browse, trusses
from trussopt.cli.compare import compare
from trussopt.cli.components import size_app
from trussopt.cli.convert import convert
from trussopt.cli.experiments import experiment_app
from trussopt.cli.generate import generate_app
from trussopt.cli.layout import layout

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"trussopt {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Analyse and size trusses. Try: trussopt optimize roof --report roof.html

    Exit status: 0 all limits met; 1 a limit is not met; 2 bad input, an unstable structure or an output that
    cannot be written; 3 a fault in trussopt.
    """


for command in (
    trusses.analyze,
    trusses.optimize,
    layout,
    trusses.pareto,
    compare,
    trusses.tolerances,
    convert,
    browse.examples,
    browse.catalogs,
    browse.schema,
):
    app.command()(command)
app.add_typer(generate_app, name="generate")
app.add_typer(size_app, name="size")
app.add_typer(experiment_app, name="experiment")
