"""The manual's examples run, its links lead somewhere, and its reference names all that is offered."""

import re
import shlex
from pathlib import Path

import pytest

import trussopt
from trussopt.model import limits, schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return next(page for page in PAGES if page.name == name).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.mark.parametrize(
    "name",
    ["README.md", "first-truss.md", "steel.md", "beyond-linear.md", "joints.md", "optimisers.md", "tolerances.md"],
)
def test_python_examples(name):
    examples = blocks(text(name), "python")
    assert examples
    for example in examples:
        exec(example, {})


def test_the_tutorials_commands(cli):
    Path("shed.toml").write_text(blocks(text("first-truss.md"), "toml")[0])
    commands = re.findall(r"^    trussopt (.*)", text("first-truss.md"), re.MULTILINE)
    assert [cli(*shlex.split(each, comments=True))[0] for each in commands] == [0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8")):
        file, _, anchor = target.partition("#")
        path = page.parent / (file or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_reference_is_complete():
    assert [
        name for name in trussopt.__all__ if not getattr(trussopt, name) or f"`{name}`" not in text("commands.md")
    ] == []
    manual = text("model-file.md") + text("steel.md") + text("tolerances.md") + text("layout.md")
    tables = [
        each
        for home in (schema, limits)
        for each in vars(home).values()
        if isinstance(each, type) and issubclass(each, schema.Table)
    ]
    assert [key for table in tables for key in table.model_fields if not re.search(rf"\b{key}\b", manual)] == []
