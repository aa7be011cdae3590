"""The commands of the tutorial and the gallery give the results that those pages quote.

After a change that is meant, `python -m docs.refresh` brings the pages and their pictures up to date.
"""

import re
from pathlib import Path

import pytest

from docs import refresh

JOBS = dict(re.findall(r"^## (\w+)\n((?:(?!## ).*\n)*)", refresh.GALLERY.read_text(encoding="utf-8"), re.MULTILINE))
FIGURE = re.compile(r"(?<![\w.])\d[\d,]*(?:\.\d+)?(?![\w.]*\w)")  # and no part of a name, such as 40x40x2.6
# Rounding decides which of two mirrored members governs, and how far a proof gets.
UNCERTAIN = re.compile(r"(?<=\d): .*| \(case .*| +\d+ +\w+$| (This design is|No design is).*")


def gist(lines):
    """The words, and the figures."""
    text = "\n".join(UNCERTAIN.sub("", line.rstrip()) for line in lines)
    return FIGURE.sub("#", text).split(), [float(each.replace(",", "")) for each in FIGURE.findall(text)]


def follow(page, cli):
    steps = [step for session in refresh.SESSION.findall(page) for step in refresh.steps(session)]
    for command, quoted in steps:
        status, out, err = cli(*(arguments := refresh.arguments(command)))
        (words, figures), (expected, numbers) = gist(out.splitlines()[: len(quoted)]), gist(quoted)
        assert (status, err, words) == (int("NOT" in expected), "", expected)
        # Another processor may lead to another design, as another seed does; the page gives a layout's spread.
        assert figures == pytest.approx(numbers, rel=0.55 if arguments[0] == "layout" else 0.01)
    assert any(quoted for _, quoted in steps)
    pictures = re.findall(r"pictures/(.*?)\)", page)
    assert pictures
    assert [name for name in pictures if not Path(name).is_file()] == []


def test_every_job_is_there():
    assert list(JOBS) == ["Roof", "Tower", "Bridge", "Dome", "Mast", "Frame", "Layout", "Spring"]


@pytest.mark.parametrize("job", JOBS)
def test_the_gallery(job, cli):
    follow(JOBS[job], cli)


def test_the_readme_quotes_the_gallerys_roof():
    (quoted,) = refresh.README_RESULT.findall(refresh.README.read_text(encoding="utf-8"))
    assert "\n".join(quoted.splitlines()[:3]) in JOBS["Roof"]


def test_the_tutorial(cli):
    Path("shed.toml").write_text(refresh.shed(), encoding="utf-8")
    follow(refresh.TUTORIAL.read_text(encoding="utf-8"), cli)
    assert "Garden workshop" in Path("shed.html").read_text(encoding="utf-8")
