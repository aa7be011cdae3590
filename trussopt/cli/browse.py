"""The commands that list what is built in."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from fea.errors import InputError
from trussopt.reading.wording import shortened, suggestion


def examples(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The example to write out.")] = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Where; - for standard output.  [default: NAME.toml]")
    ] = None,
) -> None:
    """List the examples, or write one out to edit."""
    from designs.published import PROBLEMS
    from trussopt.cli import terminal
    from trussopt.model import examples as built_in
    from trussopt.views.tables.sheet import Sheet

    if name is None:
        rows = [(each, built_in.title(each)) for each in built_in.NAMES]
        published = [(each, problem.title) for each, problem in PROBLEMS.items()]
        terminal.show(Sheet("Published problems, for optimize and compare", ("Name", "What it is"), published))
        caption = "`trussopt examples NAME` writes one out to edit."
        terminal.show(Sheet("Trusses", ("Name", "What it is"), rows, caption=caption))
        return
    if name in PROBLEMS:
        raise InputError(f"{name} is a formula, not a model file; run it with `trussopt optimize {name}`")
    if name not in built_in.NAMES:
        raise InputError(f"there is no example model {name!r}{suggestion(name, built_in.NAMES)}")
    write_to_edit(built_in.path(name).read_text(encoding="utf-8"), output or f"{name}.toml")


def write_to_edit(text: str, output: str) -> None:
    from trussopt.cli import terminal
    from trussopt.reading.text import write_text

    path = Path(output)
    if output == "-":
        print(text, end="")
    elif path.is_file() and path.read_bytes() not in (text.encode(), b""):
        raise InputError(f"{path} exists and was left as it is; name another file with --output")
    else:
        write_text(path, text)
        command = "layout" if "[layout]" in text.splitlines() else "optimize"
        terminal.say(f"Wrote {path}. Edit it, then: trussopt {command} {path}")


def schema(
    output: Annotated[
        str, Option("--output", "-o", metavar="FILE", help="Where; - for standard output.")
    ] = "trussopt.schema.json",
) -> None:
    """Write the JSON Schema of model files, for an editor."""
    from trussopt.cli import terminal
    from trussopt.exchange.json_schema import model_schema
    from trussopt.reading.documents import as_json
    from trussopt.reading.text import write_text

    path, text = Path(output), as_json(model_schema())
    if output == "-":
        print(text, end="")
        return
    opening = text.split(",")[:2]  # the draft and the title, which tell the schema of any release from a user's file
    if path.is_file() and path.read_text("utf-8", "replace").split(",")[:2] not in (opening, [""]):
        raise InputError(f"{path} exists and was left as it is; name another file with --output")
    write_text(path, text)
    where = path.as_posix() if path.is_absolute() else f"./{path.as_posix()}"
    terminal.say(f"Wrote {path}. For a model in this folder:")
    terminal.say(f"  in TOML, make its first line  #:schema {where}")
    terminal.say(f'  in JSON, add the key  "$schema": "{where}"')


def catalogs(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="A built-in catalogue, or a CSV file.")] = None,
    length: Annotated[str | None, Option(metavar="UNIT", help="Of the table.  [default: mm, or in for AISC]")] = None,
    min_depth: Annotated[str | None, Option(metavar="LENGTH")] = None,
    max_depth: Annotated[str | None, Option(metavar="LENGTH")] = None,
    min_wall: Annotated[str | None, Option(metavar="LENGTH")] = None,
) -> None:
    """List the catalogues, or the sections of one."""
    import math

    from trussopt.cli import terminal
    from trussopt.model.catalogs import BUILT_IN, load_catalog
    from trussopt.model.members import narrow
    from trussopt.model.schema import Size
    from trussopt.model.validation import validate
    from trussopt.reading.units import Units
    from trussopt.views.tables.sheet import Sheet

    aisc = name in BUILT_IN and BUILT_IN[name].startswith("AISC")
    units = Units(length or ("in" if aisc else "mm"), "N", "kg")
    warnings: list[str] = []
    if name is None:
        rows = [(each, len(load_catalog(each, units, Path(), warnings).names), what) for each, what in BUILT_IN.items()]
        terminal.show(Sheet("Catalogues", ("Name", "Sections", "What it is"), rows))
        return
    bounds = {"min_depth": min_depth, "max_depth": max_depth, "min_wall": min_wall}
    size = validate(Size, {"catalog": name, **bounds}, units)
    catalog = narrow(load_catalog(name, units, Path(), warnings), size)
    fields: tuple[str, ...] = "area", "r_major", "r_minor", "depth", "width", "web", "flange"
    fields += ("r_x", "r_y") * (not catalog.sections.plain)
    columns = [[None if math.isnan(v) else shortened(v, 4) for v in getattr(catalog.sections, each)] for each in fields]
    headings = ["Section", *(f"{each} ({units.name('area' if each == 'area' else 'length')})" for each in fields)]
    terminal.show(Sheet(BUILT_IN.get(name, name), headings, list(zip(catalog.names, *columns, strict=True))))
    terminal.warn(warnings)
