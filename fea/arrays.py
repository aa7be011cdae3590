"""Names for the array types used in annotations, and two small helpers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def spatial(rows: np.ndarray, third: float = 0) -> np.ndarray:
    """Rows of two or three components, as rows of three."""
    return np.pad(rows, ((0, 0), (0, 3 - rows.shape[1])), constant_values=third)


def select(conditions: Sequence[Any], choices: Sequence[Any], default: Any) -> Any:
    """As `np.select`, which takes several times as long on small arrays."""
    for condition, choice in zip(conditions[::-1], choices[::-1], strict=True):
        default = np.where(condition, choice, default)
    return default
