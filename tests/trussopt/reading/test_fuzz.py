"""Damaged files either load or raise trussopt's own errors. TRUSSOPT_FUZZ=20 runs twenty times as many."""

import io
import json
import os
import random
import re
import zipfile
from collections import Counter

import openpyxl
import pytest

import trussopt
from tests.saved_models import EVERY_KEY, SAMPLES, with_tables
from trussopt import TrussoptError
from trussopt.exchange.designs import apply_saved_design

SCALE = int(os.environ.get("TRUSSOPT_FUZZ", "1"))
WORDS = [
    *(
        b"",
        b"0",
        b"-1",
        b"1e999",
        b"1e-320",
        b"1e59",
        b"nan",
        b"inf",
        b"true",
        b"null",
        b"9" * 400,
        b"0x" + b"f" * 4000,
    ),
    *(b'"', b'""', b"[", b"[]", b"[[]]", b"{}", b",", b";", b"\t", b"\n", b"\0", b"\xff", b"\x81", b"\xef\xbb\xbf"),
    *(
        b"1,5",
        b"1.000",
        b"2024-01-02",
        b"#REF!",
        b"=A1",
        b"x [m]",
        b"(",
        b"\\ud800",
        b"...",
        b"a.csv",
        b"/",
        "²".encode(),
    ),
]
VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    1e-300,
    1e59,
    10**400,
    2.5,
    "",
    " ",
    "x",
    "1 m",
    "a.csv",
    ".",
    "\0",
    "\ud800",
    [],
    [[]],
]
VALUES += [[1], [None], [[1, 2]], [[None] * 3], [{}], {}, {"min": 1}, {"": {}}, {"catalog": "/"}, float("nan")]
CELLS = [None, True, 0, -1.5, 1e300, "x", '"', '"a"', "[", "[1]", "{}", "{a=1}", "...", "=A1", "#N/A", "1,5", "a.b"]
CELLS += ["nodes", "cases", "groups.tie", "cases.dead.loads", "shape.rise", "combinations", "units", "name", "area [m]"]


def damaged(data, rng):
    pieces = re.findall(rb"[\w.]+|\W", data)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice([rng.choice(WORDS), rng.choice(pieces), pieces[at] + rng.choice(WORDS)])
    return b"".join(pieces[: rng.randrange(len(pieces))] if rng.random() < 0.05 else pieces)


def survive(count, attempt):
    """Both outcomes must occur, or the damage is too light or too heavy to test anything."""
    outcomes = Counter()
    for seed in range(count * SCALE):
        try:
            attempt(random.Random(seed))
            outcomes["loaded"] += 1
        except TrussoptError:
            outcomes["refused"] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert outcomes.keys() == {"loaded", "refused"}


@pytest.fixture
def folder(tmp_path):
    return with_tables(tmp_path)


def written(path, data):
    path.unlink(missing_ok=True)  # some file systems wait for the disk when a file is overwritten
    path.write_bytes(data)


def loaded(path, data):
    written(path, data)
    return trussopt.load(path)


@pytest.mark.parametrize("name", ["every-key-1.toml", "every-key-1.json"])
def test_model_text(folder, name):
    data = (SAMPLES / name).read_bytes()
    survive(120, lambda rng: loaded(folder / name, damaged(data, rng)))


def test_model_values_and_saving_what_loads(folder):
    def slots(holder):
        for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
            yield holder, key
            yield from slots(value) if isinstance(value, dict | list) else ()

    def attempt(rng):
        document = json.loads((SAMPLES / "every-key-1.json").read_text())
        holder, key = rng.choice(list(slots(document)))
        holder[key] = rng.choice(VALUES)
        model = loaded(folder / "model.json", json.dumps(document).encode())
        model.save(folder / rng.choice(["saved.toml", "saved.json", "saved.xlsx"]))

    survive(150, attempt)


@pytest.mark.parametrize("kind", ["nodes", "members", "supports", "masses", "rollers", "loads", "stock"])
def test_tables_and_catalogues(folder, kind):
    path, data = folder / "tables" / f"{kind}.csv", (SAMPLES / "tables" / f"{kind}.csv").read_bytes()
    model = loaded(folder / "model.toml", EVERY_KEY.read_bytes())
    keys = {"loads": {"cases": {"dead": {kind: path}, "wind": {kind: path}}}, "stock": {}}.get(kind, {kind: path})

    def attempt(rng):
        written(path, damaged(data, rng))
        model.replace(**keys)

    survive(50, attempt)


def test_workbook_cells(folder):
    book = openpyxl.load_workbook(SAMPLES / "every-key-1.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows(max_row=sheet.max_row + 1) for cell in row]

    def attempt(rng):
        cell = rng.choice(cells)
        before, cell.value = cell.value, rng.choice(CELLS)
        book.save(folder / "model.xlsx")
        cell.value = before
        trussopt.load(folder / "model.xlsx")

    survive(20, attempt)


def test_workbook_parts_and_bytes(folder):
    with zipfile.ZipFile(SAMPLES / "every-key-1.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def attempt(rng):
        chosen, packed = rng.choice([*parts, None, None]), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, damaged(data, rng) if name == chosen else data)
        loaded(folder / "model.xlsx", packed.getvalue() if chosen else damaged(packed.getvalue(), rng))

    survive(30, attempt)


def test_saved_designs(tmp_path):
    model, path = trussopt.load(EVERY_KEY), tmp_path / "result.json"
    design = {"tie": 0.001, "rafter": "Rohr 114.3x5", "rise": 2.0}
    data = json.dumps({"format": 1, "design": design, "analysis": {"units": model.units.to_dict()}}).encode()

    def attempt(rng):
        written(path, damaged(data, rng))
        apply_saved_design(model.record, path)

    survive(150, attempt)
