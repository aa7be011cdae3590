"""Choosing one candidate for each variable of a separable model."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from designs.linear import Outcome, Program
from designs.protocols import Separable
from fea.arrays import Bools, Floats


def _kept(model: Separable, candidates: Bools) -> Separable:
    kinds = None if model.kinds is None else model.kinds[candidates]
    distances = None if model.distances is None else model.distances[candidates]
    parts = model.owners[candidates], model.values[candidates], model.pieces[:, candidates], model.rows[:, candidates]
    own = np.split(candidates, model.starts[1:])
    couplings = (
        each._replace(excess=each.excess[np.ix_(*(own[i] for i in each.variables))]) for each in model.couplings
    )
    return Separable(*parts, kinds, model.most_kinds, tuple(couplings), distances)


def presolve(model: Separable) -> Separable | None:
    """Drop the candidates that cannot be feasible and the rows that cannot be broken. None if nothing is feasible."""
    variables = model.owners[-1] + 1
    while len(model.rows) or model.couplings:
        starts = model.starts
        model = replace(model, rows=model.rows[np.maximum.reduceat(model.rows, starts, axis=1).sum(axis=1) > 0])
        least = np.minimum.reduceat(model.rows, starts, axis=1)
        room = 1e-12 * (1 + np.abs(least).sum(axis=1)) - least.sum(axis=1)  # rounding grows with the terms
        possible = (model.rows - least[:, model.owners] <= room[:, None]).all(axis=0)
        for coupled, excess in model.couplings:
            for axis, i in enumerate(coupled):
                possible[model.owners == i] &= (
                    np.moveaxis(excess, axis, 0).reshape(excess.shape[axis], -1).min(axis=1) <= 0
                )
        if not np.bincount(model.owners[possible], minlength=variables).all():
            return None
        if possible.all():
            break
        model = _kept(model, possible)
    # Symmetry repeats rows.
    signature = np.round(model.rows @ np.sin(1.0 + np.arange(len(model.values))), 11)
    return replace(model, rows=model.rows[np.unique(signature, return_index=True)[1]])


def few_kinds(model: Separable, rng: np.random.Generator | None) -> Separable:
    """With only the kinds that the centre uses most. Given an `rng`, one may be traded for a neighbour."""
    assert model.kinds is not None
    assert model.distances is not None
    used = model.kinds[model.centre]
    users = np.bincount(used[used >= 0], minlength=model.kinds.max() + 1)
    kept = np.argsort(-users, kind="stable")[: model.most_kinds]
    if rng is not None and len(kept) and len(users) > len(kept) and rng.random() < 0.8:
        place = rng.integers(len(kept))
        theirs = (used == kept[place])[model.owners] & (model.kinds >= 0) & ~np.isin(model.kinds, kept)
        if theirs.any():
            nearness = np.bincount(
                model.kinds[theirs], 1 / (model.distances[theirs] + np.median(model.distances[theirs]) / 4 + 1e-300)
            )
            kept[place] = rng.choice(len(nearness), p=nearness / nearness.sum())
    allowed = np.isin(model.kinds, [-1, *kept])
    return _kept(model, allowed | ~np.logical_or.reduceat(allowed, model.starts)[model.owners])


def least_excess(model: Separable) -> Floats:
    """A design that comes near to meeting the rows, found by changing one variable at a time."""
    starts = model.starts
    picks = starts + np.diff(starts, append=len(model.owners)) - 1
    cost = model.pieces[0] / np.ptp(model.pieces[0]).clip(1e-300)
    for coupled, excess in model.couplings:  # each starts at its best, since single changes seldom lead there
        picks[coupled] = starts[coupled] + np.unravel_index(excess.argmin(), excess.shape)
    for _ in range(4 * len(picks)):
        current = picks[model.owners]
        trials = model.rows[:, picks].sum(axis=1)[:, None] + model.rows - model.rows[:, current]
        merit = np.maximum(trials, 0.0).sum(axis=0) + 1e-6 * (cost - cost[current])
        for coupled, excess in model.couplings:
            place = (picks - starts)[coupled].tolist()
            added = np.full(len(merit), excess[*place])
            for axis, i in enumerate(coupled):
                added[model.owners == i] = excess[*place[:axis], :, *place[axis + 1 :]]
            merit += np.maximum(added, 0.0)
        if merit[best := int(merit.argmin())] >= merit[picks[0]] - 1e-12:
            break
        picks[model.owners[best]] = best
    return model.values[picks]


def branch_and_bound(model: Separable, excluded: list[Floats], nodes: int, seconds: float = np.inf) -> Outcome:
    """The model as a MILP, with a binary for each candidate and one for each kind that may be used."""
    K, starts = len(model.values), model.starts
    cheapest = np.minimum.reduceat(model.pieces[0], starts)
    scale = max(abs(cheapest.sum()), 1e-300) / 1e4
    cost = (model.pieces[0] - cheapest[model.owners] + cheapest.sum() * (model.owners == 0)) / scale
    kinds = np.full(K, -1) if model.kinds is None else model.kinds
    counted = np.flatnonzero(kinds >= 0)
    kind = np.unique(kinds[counted], return_inverse=True)[1]
    size = K + int(kind.max(initial=-1)) + 1
    program = Program(np.pad(cost, (0, size - K)), np.zeros(size), np.ones(size), size)
    program.require(sparse.csr_array((np.ones(K), (model.owners, np.arange(K)))), 1, 1)
    # An entry so low that it meets its row whatever else is chosen would only swamp the solver's tolerances.
    most = np.maximum.reduceat(model.rows, starts, axis=1)
    rows = np.maximum(model.rows, most[:, model.owners] - 2 * most.sum(axis=1, keepdims=True))
    # Shifting each variable's entries by their least keeps a row sparse where only a few variables matter.
    least = np.minimum.reduceat(rows, starts, axis=1)
    program.require(1e3 * (rows - least[:, model.owners]), most=-1e3 * least.sum(axis=1))
    for x in excluded:
        program.require(1.0 * (model.values == x[model.owners])[None], most=len(starts) - 1)
    if model.kinds is not None:
        each = np.arange(len(counted))
        links = (np.repeat([1.0, -1.0], len(each)), (np.tile(each, 2), np.r_[counted, K + kind]))
        program.require(sparse.csr_array(links, shape=(len(each), size)), most=0)
        program.require(1.0 * (np.arange(size) >= K)[None], most=model.most_kinds)
    found = program.solve(nodes, seconds)
    return Outcome(None if found.x is None else model.values[found.x[:K] > 0.5], scale * found.bound, found.proven)
