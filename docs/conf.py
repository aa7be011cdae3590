"""The manual as a site:  sphinx-build -W --keep-going docs build/manual

The pages are plain Markdown. What only a site needs is added here: the navigation, and each command's options.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from trussopt import __version__
from trussopt.cli.app import app as commands

project, release = "trussopt", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
nitpicky = True
default_role = "literal"
highlight_language = "none"
myst_heading_anchors = 3
smartquotes_action = "D"  # dashes only, so that a quoted string can be copied

autodoc_typehints = "none"  # they name internal types
autodoc_member_order = "bysource"
add_module_names = False
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"trussopt {release}"
html_show_copyright = html_show_sphinx = html_copy_source = False
html_static_path, html_css_files = ["site.css"], ["site.css"]


def navigation(index: str) -> Iterator[str]:
    """Under each heading of the index, the pages that it links to, and then any others in the folder of that name."""
    for heading, body in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE):
        linked = re.findall(r"\]\((\S+?)\.md\)", body)
        folder = sorted((Path(__file__).parent / heading.lower()).glob("*.md"))
        pages = dict.fromkeys([*linked, *(f"{page.parent.name}/{page.stem}" for page in folder)])
        yield "\n".join(["```{toctree}", ":hidden:", f":caption: {heading}", "", *pages, "```"])


def options(command: Any, parent: Any = None, name: str = "trussopt") -> Iterator[str]:
    """What `--help` says of each command."""
    context = command.context_class(command, parent, name)
    for inner_name, inner in getattr(command, "commands", {}).items():
        yield from options(inner, context, inner_name)
    if not hasattr(command, "commands"):
        yield f"## `{context.command_path.removeprefix('trussopt ')}`"
        yield " ".join(
            ["   ", context.command_path, *(each.strip("{}") for each in command.collect_usage_pieces(context))]
        )
        yield escaped(inspect.cleandoc(command.help or ""))
        records = filter(None, (each.get_help_record(context) for each in command.params))
        rows = [f"| `{flag.replace('|', ' / ').removesuffix(' <str>')}` | {escaped(text)} |" for flag, text in records]
        yield "\n".join(["| Option | Meaning |", "|---|---|", *rows])


def escaped(text: str) -> str:
    """Outside backticks, options become code, and Markdown's marks stand for themselves."""
    parts = text.split("`")
    parts[::2] = [re.sub(r"(--[a-z-]+)", r"`\1`", re.sub(r"([|*<\[_])", r"\\\1", each)) for each in parts[::2]]
    return "`".join(parts)


def fill_in(app: Any, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] = "\n\n".join([source[0], *navigation(source[0])])
    if "<!-- options -->" in source[0]:
        source[0] = source[0].replace("<!-- options -->", "\n\n".join(options(typer.main.get_command(commands))))


def is_listed(app: Any, what: str, name: str, member: Any, skip: bool, settings: Any) -> bool | None:
    """A record's attributes are listed in the docstring of its public class."""
    return True if isinstance(member, property) and getattr(member.fget, "__name__", "") == "<lambda>" else None


def signature(app: Any, what: str, name: str, thing: Any, settings: Any, given: str, result: str) -> Any:
    """Users are given results, and never make them."""
    return ("", None) if given == "(record)" else None


def setup(app: Any) -> None:
    app.connect("source-read", fill_in)
    app.connect("autodoc-process-signature", signature)
    app.connect("autodoc-skip-member", is_listed)
