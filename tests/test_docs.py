"""The manual's examples run, its links lead somewhere, and its reference has all that is offered."""

import inspect
import re
import tomllib
from pathlib import Path

import pytest
import typer
from jsonschema import Draft7Validator

import fea
import trussopt
from docs import refresh
from tests.surface import flags
from trussopt import generators
from trussopt.cli.app import app
from trussopt.exchange.json_schema import meanings, model_schema

ROOT, DOCS = Path(__file__).parents[1], refresh.DOCS
PAGES = {page.relative_to(ROOT).as_posix(): page for page in (ROOT / "README.md", *sorted(DOCS.rglob("*.md")))}
TEXTS = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.mark.parametrize("name", [name for name in PAGES if "```python" in TEXTS[name]])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shed.toml").write_text(refresh.shed(), encoding="utf-8")
    for example in blocks(TEXTS[name], "python"):
        exec(example, {})


def test_the_models_and_their_fragments_fit_the_schema():
    whole, schema = tomllib.loads(refresh.shed()), Draft7Validator(model_schema())
    fragments = [each for name in PAGES if "components" not in name for each in blocks(TEXTS[name], "toml")]
    assert len(fragments) > 10
    assert [error.message for each in fragments for error in schema.iter_errors(whole | tomllib.loads(each))] == []


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    for target in re.findall(r"\]\(([^)]+)\)", TEXTS[name]):
        file, _, anchor = target.partition("#")
        path = PAGES[name].parent / (file or PAGES[name].name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_commands_that_are_shown_exist():
    offered = set(flags(typer.main.get_command(app)))
    shown = set()
    for line in re.findall(r"(?:^ *|^\$ |`)(trussopt [a-z-]+(?: [^`#&\n]*)?)", "\n".join(TEXTS.values()), re.MULTILINE):
        words = line.split()
        if (command := " ".join(words[:3])) not in offered:
            command = " ".join(words[:2])
        if command in offered:  # and is no sentence
            shown |= {f"{command} {word}" for word in words if word.startswith("--") and word != "--help"}
    assert len(shown) > 30
    assert sorted(shown - offered) == []
    assert [name for name in typer.main.get_command(app).commands if f"`{name}" not in text("commands")] == []


def text(name):
    return TEXTS[f"docs/reference/{name}.md"]


def test_the_keys_are_current():
    page = text("model-file")
    assert page == refresh.with_keys(page), "run `python -m docs.refresh keys`"
    assert [key for table in meanings().values() for key in table if not re.search(rf"\b{key}\b", page)] == []


@pytest.mark.parametrize(("module", "page"), [(trussopt, "python"), (generators, "python"), (fea, "fea")])
def test_every_public_name_and_attribute_is_described(module, page):
    listed = re.findall(r"^\.\. auto\w+:: (?:trussopt\.)?(\w+)", text(page), re.MULTILINE)
    listed += re.findall(r"`(\w+Error)`", text(page))  # which the two packages share
    assert [name for name in module.__all__ if name not in listed or not getattr(module, name).__doc__] == []
    records = [each for name in module.__all__ if inspect.isclass(each := getattr(module, name))]
    missing = [
        f"{each.__name__}.{name}"
        for each in records
        if each.__module__.startswith(("trussopt.api", "fea.public"))
        for name in {*vars(each), *inspect.get_annotations(each)}
        if name[0] != "_" and f"{name}: " not in each.__doc__ and not getattr(each, name).__doc__
    ]
    assert sorted(missing) == []


def test_the_pictures_are_small_and_used():
    sizes = {path.name: path.stat().st_size for path in (DOCS / "pictures").iterdir()}
    assert max(sizes.values()) < 45_000
    assert sum(sizes.values()) < 400_000
    assert [name for name in sizes if not any(f"pictures/{name}" in each for each in TEXTS.values())] == []
