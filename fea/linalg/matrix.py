"""A symmetric matrix, as the blocks of its pattern. It needs no sorting to assemble."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fea.arrays import Floats
from fea.linalg import fronts
from fea.linalg.pattern import Pattern


@dataclass(frozen=True, eq=False)
class Matrix:
    pattern: Pattern
    blocks: Floats  # (n + m, d, d); entries that have no equation are ignored

    __array_ufunc__ = None  # so that NumPy's numbers leave products to this class

    def __add__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.pattern, self.blocks + other.blocks)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return Matrix(self.pattern, self.blocks - other.blocks)

    def __rmul__(self, factor: float) -> "Matrix":
        return Matrix(self.pattern, factor * self.blocks)

    def __matmul__(self, x: Floats) -> Floats:
        if self.pattern.banded:
            return self.sparse @ x
        if len(x) != self.pattern.size:
            raise ValueError(f"{len(x)} rows are given for {self.pattern.size} unknowns")
        given, parts = x.reshape(len(x), -1), []
        links = self.pattern.ends, self.pattern.equations, range(self.blocks.shape[1])
        for start in range(0, given.shape[1], fronts.WIDTH):
            part = given[:, start : start + fronts.WIDTH]
            whole = np.pad(part, ((0, 0), (0, missing))) if (missing := fronts.WIDTH - part.shape[1]) else part
            out = np.zeros(whole.shape)
            fronts.multiply(*links, np.ascontiguousarray(self.blocks), np.ascontiguousarray(whole, float), out)
            parts.append(out[:, : part.shape[1]])
        return (parts[0] if len(parts) == 1 else np.hstack([given[:, :0], *parts])).reshape(x.shape)

    def __getstate__(self) -> dict[str, object]:
        return {"pattern": self.pattern, "blocks": self.blocks}

    @cached_property
    def sparse(self) -> sparse.csr_array:
        entries, columns, pointers = self.pattern.compressed
        return sparse.csr_array((self.blocks.take(entries), columns.copy(), pointers.copy()), (self.pattern.size,) * 2)

    def toarray(self) -> Floats:
        (entries, columns, pointers), size = self.pattern.compressed, self.pattern.size
        places = (size * np.arange(size)).repeat(np.diff(pointers)) + columns
        return np.bincount(places, self.blocks.take(entries), size * size).astype(float).reshape(size, size)

    def largest(self) -> float:
        """The largest diagonal entry."""
        equations = self.pattern.equations
        return float(self.blocks[: len(equations)].diagonal(0, 1, 2)[equations >= 0].max(initial=0.0))
