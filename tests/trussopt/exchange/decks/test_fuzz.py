"""Decks as editors save them read the same, and damaged ones raise only our own errors."""

import random
import re

import pytest

from tests.decks import SAMPLES
from trussopt import TrussoptError, load

ROUNDS = 150
DECKS = ["decks-bracket.bdf", "decks-sizing.bdf", "decks-bracket.inp", "decks-assembly.inp"]
TOKENS = ["", "0", "1", "2", "3", "-1", "7", "0.", "1.", "-1.", "1.E39", "1.-39", "1e999", "nan", "9" * 5000, "²", "٣"]
TOKENS += [
    "THRU",
    "BY",
    "99999999",
    "*",
    "+",
    ",",
    ",,",
    "=",
    "$",
    "**",
    "'",
    '"',
    "\t",
    "\n",
    "(",
    "INCLUDE",
    "\\ud800",
]


def damaged(text, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        lines = text.split("\n")
        i, j = rng.randrange(len(lines)), rng.randrange(len(lines))
        action = rng.randrange(8)
        if action == 0:
            del lines[i]
        elif action == 1:
            lines.insert(i, lines[j])
        elif action == 2:
            lines[i] = lines[i][: rng.randrange(len(lines[i]) + 1)]
        elif words := list(re.finditer(r"[\w.+-]+", lines[i])):
            word, new = rng.choice(words), rng.choice(TOKENS if action < 6 else lines[j].split(","))
            lines[i] = lines[i][: word.start()] + new.ljust(len(word[0])) + lines[i][word.end() :]
        text = "\n".join(lines)
    return text


@pytest.mark.parametrize("name", [*DECKS, "written.bdf", "written.inp"])
def test_damage_raises_only_our_errors(name, tmp_path):
    deck, rng, refused = tmp_path / name, random.Random(name), 0
    if name not in DECKS:
        load(SAMPLES / "decks-mast.toml").save(deck)
    text = (SAMPLES / name if name in DECKS else deck).read_text()
    for _ in range(ROUNDS):
        deck.unlink(missing_ok=True)  # some file systems wait for the disk when a file is overwritten
        deck.write_text(damaged(text, rng), "utf-8")
        try:
            load(deck, units="mm,N,t" if name in DECKS else None)
        except TrussoptError:
            refused += 1
    assert ROUNDS / 4 < refused < ROUNDS


@pytest.mark.parametrize("name", DECKS)
@pytest.mark.parametrize(
    ("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("ascii", "\r"), ("ascii", "  \t\n\n")]
)
def test_encodings_and_line_ends(name, encoding, end, tmp_path):
    (deck := tmp_path / name.upper()).write_bytes((SAMPLES / name).read_text().replace("\n", end).encode(encoding))
    assert load(deck, units="mm,N,t").to_dict() == load(SAMPLES / name, units="mm,N,t").to_dict()
