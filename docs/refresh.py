"""Remake what the manual takes from the product:  python -m docs.refresh [keys] [jobs]

keys  the tables of the model file's keys, from trussopt/model/keys.toml
jobs  the results that the README, the tutorial and the gallery quote, and every picture, by running the pages' commands
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from trussopt.exchange.json_schema import meanings

DOCS = Path(__file__).parent
KEYS, TUTORIAL, GALLERY = DOCS / "reference/model-file.md", DOCS / "tutorial/first-truss.md", DOCS / "gallery.md"
SESSION = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
README, README_RESULT = DOCS.parent / "README.md", re.compile(r"(?<=```text\n).*?(?=```)", re.DOTALL)
WIDTH, HEIGHT, MOST_BYTES = 1200, 900, 36_000


def with_keys(page: str) -> str:
    def table(marks: re.Match[str]) -> str:
        rows = "".join(f"| `{key}` | {meaning} |\n" for key, meaning in meanings()[marks[2]].items())
        return f"{marks[1]}\n\n| Key | Meaning |\n|---|---|\n{rows}\n{marks[3]}"

    return re.sub(r"(<!-- keys: (\w+) -->).*?(<!-- end -->)", table, page, flags=re.DOTALL)


def steps(session: str) -> list[tuple[str, list[str]]]:
    """Each command's arguments, and the lines that are quoted of its output."""
    found = re.findall(r"^\$ trussopt ((?:.*\\\n)*.*)\n((?:(?!\$).*\n)*)", session, re.MULTILINE)
    return [(command, quoted.splitlines()) for command, quoted in found]


def arguments(command: str) -> list[str]:
    return shlex.split(command.replace("\\\n", ""), comments=True)


def shed() -> str:
    """The tutorial's model."""
    return re.findall(r"```toml\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL)[0]


def run(command: str, folder: Path) -> list[str]:
    words = [sys.executable, "-m", "trussopt", *arguments(command)]
    done = subprocess.run(words, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode > 1:
        sys.exit(f"trussopt {command} failed")
    return [line.rstrip() for line in done.stdout.splitlines()]


def with_results(page: str, folder: Path) -> str:
    """A command's output is quoted from the top, for as many lines as the page has."""

    def session(found: re.Match[str]) -> str:
        lines = []
        for command, quoted in steps(found[0]):
            lines += [f"$ trussopt {command}", *run(command, folder)[: len(quoted)]]
        return "\n".join(lines) + "\n"

    return SESSION.sub(session, page)


def shrink(source: Path, target: Path) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((WIDTH, HEIGHT), Image.Resampling.LANCZOS)
    for colours in 128, 96, 64, 48, 32, 24, 16:
        picture.quantize(colours, Image.Quantize.FASTOCTREE).save(target, optimize=True)
        if target.stat().st_size <= MOST_BYTES:
            break
    print(f"{target.name}: {target.stat().st_size / 1000:.0f} kB")


def main(wanted: list[str]) -> None:
    if set(wanted) - {"keys", "jobs"}:
        sys.exit(__doc__)
    if "keys" in wanted:
        KEYS.write_text(with_keys(KEYS.read_text(encoding="utf-8")), encoding="utf-8")
    if "jobs" in wanted:
        with TemporaryDirectory() as name:
            (Path(name) / "shed.toml").write_text(shed(), encoding="utf-8")
            for page in TUTORIAL, GALLERY:
                page.write_text(with_results(page.read_text(encoding="utf-8"), Path(name)), encoding="utf-8")
            lines, page = run("optimize roof", Path(name)), README.read_text(encoding="utf-8")
            page = README_RESULT.sub(lambda old: "\n".join([*lines[: old[0].count("\n") - 1], "...\n"]), page)
            README.write_text(page, encoding="utf-8")
            pages = "".join(page.read_text(encoding="utf-8") for page in (README, *DOCS.rglob("*.md")))
            for picture in sorted(Path(name).glob("*.png")):
                if f"pictures/{picture.name}" in pages:
                    shrink(picture, DOCS / "pictures" / picture.name)


if __name__ == "__main__":
    main(sys.argv[1:] or ["keys", "jobs"])
