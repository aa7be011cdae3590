"""Keywords with units, into SI."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from fea.errors import InputError
from trussopt.reading.frames import plain
from trussopt.reading.text import prefixed
from trussopt.reading.units import Units, decimal
from trussopt.reading.wording import suggestion
from trussopt.tasks.parts.keys import REQUIRED, TITLE_BLOCK, Key
from trussopt.tasks.parts.measures import SYSTEMS

MOST_SIZES = 1000
_SI = Units("m", "N", "kg")
_GAUGE = re.compile(r"(?<=psi|bar|.pa|.m2|.m²)[ _]?(?:(g|gauge|gage)|a|abs|absolute)\s*$", re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+−]?[\d./ ]+(?:[eE][-+]?\d+)?\s*")


def read(keys: Sequence[Key], given: Mapping[str, Any], system: str) -> dict[str, Any]:
    """A value for every key, which is None where there is neither one nor a default."""
    names = [key.name for key in keys]
    for name in given:
        if name not in names:
            raise InputError(f"unknown key {name!r}{suggestion(name, names)}")
    values: dict[str, Any] = {}
    for key in keys:
        value, other = given.get(key.name), given.get(key.instead)
        if value is not None and other is not None:
            raise InputError(f"give {key.name} or {key.instead}, not both")
        if value is None and other is None:
            value = key.default[system] if isinstance(key.default, dict) else key.default
            if key.kind == "lengths":
                values[key.name] = _usual_lengths(value)
                continue
        with prefixed(key.name):
            if value is REQUIRED:
                raise InputError("is missing" + f"; give it, or {key.instead}" * bool(key.instead))
            values[key.name] = None if value is None else read_one(key, value)
    return values


def read_one(key: Key, value: Any) -> Any:
    value = plain(value)
    if isinstance(key.kind, tuple):
        choice = re.sub("[ _]", "-", value.strip().lower()) if isinstance(value, str) else None
        if choice not in key.kind:
            raise InputError(f"there is no choice {value!r:.60}{suggestion(value, key.kind)}")
        return choice
    if key.name in TITLE_BLOCK and type(value) is int:
        return str(value)
    if key.kind in ("flag", "text"):
        if not isinstance(value, bool if key.kind == "flag" else str):
            raise InputError(f"must be {'true or false' if key.kind == 'flag' else 'text'}, not {value!r:.60}")
        return value
    return _lengths(value) if key.kind == "lengths" else _amount(key, value)


def _amount(key: Key, value: Any) -> float:
    number = _in_si(value, "" if key.kind == "number" else str(key.kind))
    if number < 0 or (number == 0 and not key.zero):
        raise InputError(f"must be {'zero or more' if key.zero else 'positive'}, not {value!r}")
    if not key.within[0] <= number <= key.within[1]:
        raise InputError(f"must be from {key.within[0]:g} to {key.within[1]:g}, not {value!r}")
    if number and not 1e-12 <= number <= 1e15:
        raise InputError(f"{value!r} is not of a sensible size")
    return number


def _in_si(value: Any, kind: str) -> float:
    """A plain number is refused for a quantity, since nothing would show that its unit was mistaken."""
    if isinstance(value, str):
        value = decimal(value[:201])
        if kind == "pressure" and (match := _GAUGE.search(bare := re.sub(r"\((\w+)\)", r"\1", value))):
            if not match[1]:
                raise InputError(f"{value!r} is absolute; give the gauge pressure, which is less by that outside")
            value = bare[: match.start()]
    number = _SI.convert(value, "stress" if kind == "pressure" else kind)
    if kind and number and (not isinstance(value, str) or _NUMBER.fullmatch(value)):
        examples = dict.fromkeys(f"'{number:g} {system[kind]}'" for system in SYSTEMS.values())
        raise InputError(f"{value!r} needs its unit, as in {' or '.join(examples)}")
    return number


@cache
def _usual_lengths(sizes: tuple[str, ...]) -> tuple[float, ...]:
    return _lengths(sizes)


def _lengths(value: Any) -> tuple[float, ...]:
    """A list of lengths, or one text such as "1, 1.2, 1.5 mm". The space keeps a decimal comma from splitting."""
    if isinstance(value, str):
        if re.search(r",\S", value):
            raise InputError(f"put a space after each comma, and use decimal points: '1, 1.5, 2 mm'; not {value!r:.60}")
        *items, last = value.split(",")
        unit = _NUMBER.sub("", last, count=1)
        value = [f"{item} {unit}" if _NUMBER.fullmatch(item) else item for item in items] + [last]
    sizes = list(value) if isinstance(value, Iterable) and not isinstance(value, Mapping) else []
    if not 0 < len(sizes) <= MOST_SIZES:
        raise InputError(f"give a list of 1 to {MOST_SIZES} lengths, such as '1, 1.5, 2 mm'; not {value!r:.60}")
    lengths = set()
    for i, size in enumerate(sizes, 1):
        with prefixed(f"entry {i}"):
            lengths.add(_amount(Key("", "length", ""), plain(size)))
    return tuple(sorted(lengths))
