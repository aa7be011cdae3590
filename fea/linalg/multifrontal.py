"""Sparse Cholesky factorisation on a nested dissection, with LAPACK doing the dense blocks.

SciPy has no sparse Cholesky, its SuperLU is several times slower here, and CHOLMOD is under the GPL.
Threads take separate branches of the tree, so no result depends on their number.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.linalg import lapack

from fea.arrays import Floats, Ints
from fea.linalg import fronts
from fea.linalg.dissection import Dissection
from fea.linalg.fronts import WIDTH, Store
from fea.linalg.matrix import Matrix
from fea.linalg.threads import serial_blas, thread_count
from fea.machine.entry import EntryPoint

WORTH_A_THREAD = 1e8  # operations of the factorisation


class _Branches:
    """The tree, cut at a depth that gives each thread a branch."""

    def __init__(self, tree: Dissection) -> None:
        threads = min(thread_count(), 1 + int(tree.operations / WORTH_A_THREAD))
        self.tree, self.depth = tree, 1 + (threads - 1).bit_length()  # the root has one child

    def store(self, keep: bool) -> Store:
        """Fronts of one branch use the same space in turn: for their updates, and for panels that are not kept."""
        tree, each = self.tree, np.arange(len(self.tree.parents))
        k, b, tops = np.diff(tree.owned), np.diff(tree.bounded), np.flatnonzero(tree.depths <= self.depth)
        branch = np.searchsorted(tops, each)
        places = (branch * (tree.depths.max() + 1) + tree.depths) * 2 + (tree.parents == each + 1)
        (panels, starts), (updates, offsets) = _shared(each if keep else branch, k * (k + b)), _shared(places, b * b)
        return Store(panels, updates, starts, offsets)

    def sweep(self, work: Callable[[int, int], object], upward: bool = True, front: int | None = None) -> None:
        """Call `work` on ranges of fronts: children before their parents if `upward`, and else after."""
        front = len(self.tree.parents) - 1 if front is None else front
        children = [child for child in self.tree.children[front].tolist() if child >= 0]
        if self.depth == 1 or self.tree.depths[front] == self.depth or not children:
            work(int(self.tree.eldest[front]), front + 1)
            return
        if not upward:
            work(front, front + 1)
        with ThreadPoolExecutor(1) as pool:
            others = [pool.submit(self.sweep, work, upward, child) for child in children[1:]]
            self.sweep(work, upward, children[0])
            for other in others:
                other.result()
        if upward:
            work(front, front + 1)


def _shared(labels: Ints, sizes: Ints) -> tuple[Floats, Ints]:
    """Space for the largest of each label, and each item's offset."""
    largest = np.zeros(labels.max() + 1, np.int64)
    np.maximum.at(largest, labels, sizes)
    return np.empty(largest.sum()), (largest.cumsum() - largest)[labels]


def _eliminate(A: Matrix, branches: _Branches, keep: bool, otherwise: Callable[[Floats, Floats], None]) -> Store:
    """`otherwise` gets the panel and update of any front that is not positive definite."""
    tree, store, blocks = branches.tree, branches.store(keep), np.ascontiguousarray(A.blocks)

    def work(first: int, stop: int) -> None:
        local, info = np.empty(len(tree.order), np.int64), np.zeros(1, np.int64)
        while (f := fronts.eliminate(tree, first, stop, blocks, store, local, info)) < stop:
            k, b, first = tree.owned[f + 1] - tree.owned[f], tree.bounded[f + 1] - tree.bounded[f], f + 1
            panel, update = store.panels[store.panel_offsets[f] :], store.updates[store.update_offsets[f] :]
            otherwise(panel[: k * (k + b)].reshape(k, k + b).T, update[: b * b].reshape(b, b).T)

    with serial_blas():
        branches.sweep(work)
    return store


def _refuse(panel: Floats, update: Floats) -> None:
    raise np.linalg.LinAlgError("not positive definite")


def _compile() -> None:
    """By running the loops over no fronts, while the first matrix is ordered."""
    whole, real = np.zeros(0, np.int64), np.zeros(0)
    tables = dict.fromkeys(("equations", "ends", "children"), whole[:, None])
    tree = Dissection(**dict.fromkeys(Dissection._fields, whole) | tables)
    fronts.eliminate(tree, 0, 0, real[:, None, None], Store(real, real, whole, whole), whole, whole)
    for step in fronts.forward, fronts.backward:
        step(tree, 0, 0, real, whole, real[:, None], real[:, None])


class FrontalFactor:
    """Raises LinAlgError unless the matrix is positive definite."""

    width = WIDTH

    def __init__(self, A: Matrix) -> None:
        with ThreadPoolExecutor(1) as pool:
            if not fronts.backward.ready and thread_count() > 1:
                pool.submit(_compile)
            self._branches = _Branches(A.pattern.dissection)
            self._L, _, self._offsets, _ = _eliminate(A, self._branches, True, _refuse)
        self._spare: list[Floats] = []  # fresh memory is slow to touch

    def __call__(self, b: Floats) -> Floats:
        return self._substitute(b, fronts.forward, fronts.backward)

    def forward(self, b: Floats) -> Floats:
        return self._substitute(b, fronts.forward)

    def backward(self, b: Floats) -> Floats:
        return self._substitute(b, fronts.backward)

    def _substitute(self, b: Floats, *steps: EntryPoint) -> Floats:
        tree, columns = self._branches.tree, b.reshape(len(b), -1)
        if len(b) != len(tree.order):
            raise ValueError(f"{len(b)} rows are given for {len(tree.order)} unknowns")
        try:
            space = self._spare.pop()
        except IndexError:
            space = np.empty((2 * len(b) + len(tree.boundary) + 1) * WIDTH)
        rows = space[-space.ctypes.data % 64 // 8 :][: len(space) - WIDTH].reshape(-1, WIDTH)  # on cache lines
        x, work, out = rows[: len(b)], rows[len(b) :], np.empty(columns.shape)
        for start in range(0, columns.shape[1], WIDTH):
            given = columns[:, start : start + WIDTH]
            if given.shape[1] < WIDTH:
                x[:] = 0.0
            x[:, : given.shape[1]] = given
            for step in steps:
                self._branches.sweep(
                    lambda first, stop, step=step: step(tree, first, stop, self._L, self._offsets, x, work),  # type: ignore[misc]
                    upward=step is fronts.forward,
                )
            out[:, start : start + WIDTH] = x[:, : given.shape[1]]
        self._spare.append(space)
        return out.reshape(b.shape)


def require_definite(A: Matrix) -> None:
    """As `FrontalFactor`, but keeps nothing."""
    _eliminate(A, _Branches(A.pattern.dissection), False, _refuse)


def negative_eigenvalues(A: Matrix) -> int:
    """How many the matrix has: by Sylvester's law of inertia, as many as its pivot blocks have together."""
    counts = []

    def pivot(panel: Floats, update: Floats) -> None:
        k = panel.shape[1]
        D, swaps, X, info = lapack.dsysv(panel[:k], panel[k:].T if len(update) else np.zeros(k), 64 * k, lower=1)
        if info:
            raise np.linalg.LinAlgError("a pivot is zero")
        # Bunch and Kaufman's pivots of two by two have one eigenvalue of each sign.
        counts.append(np.count_nonzero(D.diagonal()[swaps > 0] < 0) + np.count_nonzero(swaps < 0) // 2)
        if len(update):
            update[:] = np.tril(update) - panel[k:] @ X

    _eliminate(A, _Branches(A.pattern.dissection), False, pivot)
    return int(sum(counts))
