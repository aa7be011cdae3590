"""Machine code against the same source run by Python."""

import importlib
import os
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fea.machine import entry, fusing
from fea.machine.entry import EntryPoint, call_prepared
from fea.machine.translation import compiled
from fea.machine.values import in_lanes, skip


@compiled
def clamp(x, low, high):
    return min(max(x, low), high)


@EntryPoint
def mixture(pair, out, step, twice):
    table, picks = pair
    count, running = 0, 0.5
    for i in range(len(picks) - 1, -1, -2):
        if picks[i] % 5 == 3 and not i < step:
            continue
        for j in range(table.shape[1]):
            if table[picks[i], j] > 0.9 or j == step:
                break
            running, count = running - table[picks[i], j] / 3, count + (j // 2 != 1)
        for sign in (1, -2):
            out[i] += clamp(-running, 1, 4.5) if twice else sign * count
    return count


@EntryPoint
def wandering(x):
    for _ in range(3):
        x = skip(x, 1)


@pytest.mark.parametrize("twice", [False, True])
def test_it_does_what_python_does(twice):
    rng = np.random.default_rng(0)
    pair, found, expected = (rng.random((9, 7)), rng.integers(9, size=31)), np.zeros(31), np.zeros(31)
    assert mixture(pair, found, 5, twice) == mixture.function(pair, expected, 5, twice) > 0
    assert_array_equal(found, expected)


def test_what_cannot_be_compiled_is_refused():
    with pytest.raises(TypeError, match="x cannot change here"):
        wandering(np.zeros(9))
    with pytest.raises(TypeError, match="contiguous"):
        wandering(np.zeros(9)[::2])


def test_a_formula_is_fused_to_the_last_bit_or_left_alone(monkeypatch):
    monkeypatch.setattr(fusing, "REPAYS", 0)
    rng = np.random.default_rng(0)
    x, rows, c = rng.normal(size=(3, 32)), np.array([2, 0, 0, 1]), rng.normal(size=(4, 1))

    def formula(x):
        y = same = np.sqrt(x[rows]) * c + x[rows[::-1]] ** 2
        y /= 3
        return [np.minimum(1 / same, c), 2.0, np.where(c > 0, np.inf, np.maximum(c - y, 0))]

    fused, other = fusing.Fused(formula, 4), fusing.Fused(lambda x: [np.exp(x[rows])], 4)
    with np.errstate(invalid="ignore"):
        expected = fused(x)
    block, call = fused.prepared(x)
    call_prepared(call, 16)
    assert_array_equal(block, expected[:, 16:])
    assert_array_equal(other(x), np.exp(x[rows]))
    assert other.prepared(x) is None


@EntryPoint
def divided(pairs, out, zeros):
    for i in range(len(pairs)):
        a, b = pairs[i, 0], pairs[i, 1]
        out[i, 0], out[i, 1], out[i, 2], out[i, 3], out[i, 4], out[i, 5] = a // b, a % b, a // 4, a % 4, a // -3, a % 3
    zeros[0] = -zeros[0]


def test_signs_are_pythons():
    pairs = np.array([(a, b) for a in range(-9, 10) for b in (-4, -3, -1, 1, 2, 5)])
    found, expected, zero = np.zeros((len(pairs), 6), int), np.zeros((len(pairs), 6), int), np.zeros(1)
    divided(pairs, found, zero)
    divided.function(pairs, expected, np.zeros(1))
    assert_array_equal(found, expected)
    assert np.signbit(zero[0])


last = 7


@EntryPoint
def otherwise(x, cube, way):
    """Each way has a meaning in Python that the machine code would not have."""
    i, seen = 0, False
    for i in range(3):
        last = i
        if way == "break":
            for _ in (1, 2):
                break
    if way == "counter":
        x[0] = i
    if way == "global":
        x[0] = last
    if way == "or":
        x[0] = x[1] or x[2]
    if way == "flag":
        seen = 2
    if way == "end":
        x[-1] = seen
    if way == "cube":
        cube[0, 1] = 1
    if way == "length":
        x[0] = len(skip(x, 1))


@pytest.mark.parametrize("way", ["break", "counter", "global", "or", "flag", "end", "cube", "length"])
def test_what_would_differ_from_python_is_refused(way):
    arrays = np.zeros(3, int), np.zeros((2, 2, 2))
    otherwise(*arrays, "none")
    with pytest.raises(TypeError):
        otherwise(*arrays, way)


@pytest.mark.parametrize("x", [np.zeros(3, np.int32), np.zeros(3, ">f8"), np.zeros(25, np.uint8)[1:].view(float)])
def test_so_are_arrays_of_another_layout(x):
    with pytest.raises(TypeError, match="aligned arrays of float64 or int64"):
        wandering(x)


@EntryPoint
def poked(x, i, j, width):
    x[i, j] = 1.0
    in_lanes(skip(x, i), len(width))[0] = 2.0


def test_checked_code_stops_at_an_index_out_of_range(monkeypatch):
    monkeypatch.setattr(entry, "CHECKED", True)
    around = np.zeros((4, 3))
    poked(around[1:3], 1, 2, range(4))
    assert around.ravel().tolist() == [0] * 4 + [2] * 4 + [1] + [0] * 3
    for i, j, width in (2, 0, 1), (-1, 0, 1), (0, 3, 1), (1, -1, 1), (1, 0, 8):
        with pytest.raises(IndexError, match=r"test_machine, line \d+"):
            poked(around[1:3], i, j, range(width))
    assert not around[[0, 3]].any()


def test_the_loops_are_those_that_were_imported(tmp_path, monkeypatch):
    source = "from fea.machine.entry import EntryPoint\n@EntryPoint\ndef answer(n):\n    return n + {}\n"
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "upgraded.py").write_text(source.format(1))
    answer = importlib.import_module("upgraded").answer
    (tmp_path / "upgraded.py").write_text(source.format(1000))
    assert answer(1) == 2


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_waits_for_a_thread_that_is_compiling():
    entry._compiling.acquire()
    threading.Timer(0.05, entry._compiling.release).start()
    if not (child := os.fork()):
        os._exit(entry._compiling.locked())
    assert os.waitpid(child, 0)[1] == 0
