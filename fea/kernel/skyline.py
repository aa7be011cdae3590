"""K = L D L' in skyline storage, and the sparse products that assemble it."""

import numpy as np

from fea.kernel.lanes import Lanes, Rows, if_less, spread
from fea.kernel.plan import Map, Skyline
from fea.machine.translation import compiled
from fea.machine.values import skip


@compiled
def combine(A: Map, row: int, x: Rows) -> Lanes:
    """One row of a sparse map, times x."""
    (pointers, sources, coefficients), value = A, spread(0.0)
    for t in range(pointers[row], pointers[row + 1]):
        value += coefficients[t] * x[sources[t]]
    return value


@compiled
def apply(A: Map, start: int, count: int, x: Rows, out: Rows) -> None:
    """`count` rows of a sparse map from row `start`, times x."""
    for i in range(count):
        out[i] = combine(A, start + i, x)


@compiled
def factorize(K: Rows, sky: Skyline, inverse: Rows) -> Lanes:
    """Overwrite K with L, and `inverse` with 1/D. Returns the least pivot over the largest diagonal."""
    first, base = sky.first, sky.base
    least, largest = spread(np.inf), spread(0.0)
    for i in range(len(sky.first)):
        row = skip(K, base[i])
        for j in range(first[i], i - 1, 2):  # two entries at a time, which share their loads of this row
            one, two = skip(K, base[j]), skip(K, base[j + 1])
            a, b = row[j], row[j + 1]
            from_one, from_two = max(first[i], first[j]), max(first[i], first[j + 1])
            both = min(max(from_one, from_two), j)
            for p in range(from_one, both):
                a -= row[p] * one[p]
            for p in range(from_two, both):
                b -= row[p] * two[p]
            for p in range(both, j):
                a, b = a - row[p] * one[p], b - row[p] * two[p]
            row[j], row[j + 1] = a, b - a * two[j] if from_two <= j else b
        if (i - first[i]) % 2:
            above, a = skip(K, base[i - 1]), row[i - 1]
            for p in range(max(first[i], first[i - 1]), i - 1):
                a -= row[p] * above[p]
            row[i - 1] = a
        pivot = row[i]
        largest = if_less(largest, pivot, pivot, largest)
        for j in range(first[i], i):
            multiplier = row[j] * inverse[j]
            pivot -= multiplier * row[j]
            row[j] = multiplier
        inverse[i] = 1.0 / pivot
        least = if_less(pivot, least, pivot, least) + 0.0 * pivot  # a NaN stays, whatever sound rows follow
    return least / largest


@compiled
def forward(L: Rows, sky: Skyline, x: Rows) -> None:
    """x <- inv(L) x. Two rows at a time share their loads of x; an odd first row needs nothing."""
    first, base, size = sky.first, sky.base, len(sky.first)
    for i in range(size % 2, size, 2):
        one, two, a, b = skip(L, base[i]), skip(L, base[i + 1]), x[i], x[i + 1]
        both = min(max(first[i], first[i + 1]), i)
        for j in range(first[i], both):
            a -= one[j] * x[j]
        for j in range(first[i + 1], both):
            b -= two[j] * x[j]
        for j in range(both, i):
            a, b = a - one[j] * x[j], b - two[j] * x[j]
        if first[i + 1] <= i:
            b -= two[i] * a
        x[i], x[i + 1] = a, b


@compiled
def backward(L: Rows, sky: Skyline, x: Rows) -> None:
    """x <- inv(L') x"""
    first, base = sky.first, sky.base
    for i in range(len(first) - 2, -1, -2):
        one, two, a, b = skip(L, base[i]), skip(L, base[i + 1]), x[i], x[i + 1]
        both = min(max(first[i], first[i + 1]), i)
        if first[i + 1] <= i:
            a = x[i] = a - two[i] * b
        for j in range(first[i], both):
            x[j] -= one[j] * a
        for j in range(first[i + 1], both):
            x[j] -= two[j] * b
        for j in range(both, i):
            x[j] = x[j] - two[j] * b - one[j] * a
