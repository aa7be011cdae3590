"""The Problem: all that an optimiser sees."""

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from designs.constraints import Between, Equals, Function, as_band
from designs.functions import Form, ScalarOverflow, UserFunction
from designs.space import Space
from designs.values import is_pint
from designs.variables import Discrete, Variable
from fea.arrays import Floats
from fea.errors import InputError


class Problem:
    """Variables, an objective, and constraints that are met when <= 0.

    >>> from trussopt import Problem, Real
    >>> problem = Problem({"x": Real(0, 4)}, lambda x: x**2, {"least": lambda x: 1 - x})
    >>> problem.evaluate([[3.0]])
    (array([9.]), array([[-2.]]))

    The functions take the variables by name. With `vectorized` they take arrays, one entry a design.
    A constraint may return several values. A design has failed if a function gives NaN or infinity for it,
    or raises an error of arithmetic.

    Attributes:
        variables: Each `Real`, `Integer`, `Discrete` or `Choice`, by name, in the order of the columns of X.
        constraint_names: In the order of the columns that `evaluate` gives.
        maximize: Whether more of the objective is better.
    """

    tolerance = 0.0  # a constraint value up to this is met
    cost: float | None = None  # rough arithmetic operations for one design, where known
    start: Floats | None = None  # the user's present design
    vectorized = True
    fully_identified = False  # whether `identity` covers the functions too
    revision = ""  # changes when the same problem gets other values, as when a check is added
    repeatable = True  # whether a design is known to give the same values every time
    unscaled: tuple[int, ...] = ()  # the constraints whose tolerance may be too wide for their values
    _callers: Sequence[UserFunction] = ()
    in_floats = False

    def __init__(
        self,
        variables: Mapping[str, Variable],
        objective: Function,
        constraints: Mapping[str, Function | Between | Equals] | None = None,
        vectorized: bool = False,
        *,
        maximize: bool = False,
    ) -> None:
        if not isinstance(constraints, Mapping | None):
            raise InputError("constraints: give a dict of functions by name")
        bands = {name: as_band(constraint) for name, constraint in (constraints or {}).items()}
        names = Space(variables).names
        self._functions = {"the objective": objective} | {f"constraint {n!r}": b.function for n, b in bands.items()}
        pairs = zip(self._functions.items(), (None, *bands.values()), strict=True)
        self._callers = [UserFunction(what, function, names, band) for (what, function), band in pairs]
        self._bands, self.vectorized, self.repeatable = bands, vectorized, False
        self._arrange()
        self._declare(variables, self.constraint_names, maximize)
        self.has_equalities = any(isinstance(c, Equals) for c in (constraints or {}).values()) or any(
            (band.lower == band.upper).any() for band in bands.values()
        )

    def _arrange(self) -> None:
        """Make a constraint of each bound on each value, as far as the functions' forms are known."""
        sides: list[tuple[int, int, float]] = []
        names, unscaled, row = [], [], 1
        for (name, band), function in zip(self._bands.items(), self._callers[1:], strict=True):
            for j, bounds in enumerate(np.broadcast_to(np.c_[band.lower, band.upper], (function.count, 2)).tolist()):
                label = f"{name}[{j}]" if function.count > 1 else name
                own = [side for side in zip(("lower", "upper"), (-1, 1), bounds, strict=True) if abs(side[2]) < np.inf]
                unscaled += [len(sides)] * band.unscaled
                sides += [(row + j, sign, bound) for _, sign, bound in own]
                names += [f"{label} ({side})" if len(own) == 2 else label for side, _, _ in own]
            row += function.count
        if len(set(names)) < len(names):
            raise InputError(f"constraints: two have the name {max(names, key=names.count)!r}")
        self._sides = np.reshape(sides, (-1, 3)).T  # rows of values, signs, bounds
        self.constraint_names, self.unscaled, self._arranged = tuple(names), tuple(unscaled), self.forms

    @property
    def forms(self) -> tuple[Form | None, ...]:
        return tuple(function.form for function in self._callers)

    def adopt(self, forms: Sequence[Form | None]) -> None:
        """Take over what a copy of this problem has learned of its functions."""
        for function, form in zip(self._callers, forms, strict=True):
            function.adopt(form)
        if self._callers and self.forms != self._arranged:
            self._arrange()

    def settle(self, near: Floats | None = None) -> None:
        """Evaluate designs until `constraint_names` is final. A function that always fails counts as one value."""
        if all(self.forms[1:]):
            return
        U = np.vstack([np.full(len(self.space), 0.5), np.random.default_rng(0).random((30, len(self.space)))])
        for x in [*([] if near is None else [near]), *self.space.from_unit(U)]:
            self.evaluate_allowed(x[None])
            if all(self.forms[1:]):
                return
        for function in self._callers[1:]:
            function.form = function.form or Form(1, function.band.unit if function.band else None)

    def stacked(self, tables: Sequence[Floats]) -> Floats:
        """Join tables whose rows are (f, *G). One made before the forms were known is of failures, and is widened."""
        width = 1 + len(self.constraint_names)
        full = (each if each.shape[1] == width else np.full((len(each), width), np.inf) for each in tables)
        return np.vstack([np.zeros((0, width)), *full])

    def for_checking(self) -> "Problem":
        """This problem by another route, if there is one: floats cannot wrap round as arrays of integers do."""
        whole = any(column.dtype.kind == "i" for column in self._columns(self.space.lower[None]).values())
        if not (whole and self._callers and self.vectorized) or self.in_floats:
            return self
        other = copy.copy(self)
        other.in_floats, other.identity = True, f"{self.identity} in floats"
        return other

    @property
    def failure(self) -> str:
        """An error of arithmetic that one of the functions raised, if any did."""
        return next((function.failure for function in self._callers if function.failure), "")

    def _declare(self, variables: Mapping[str, Variable], constraint_names: Sequence[str], maximize: bool) -> None:
        self.space = Space(variables)
        self.variables = dict(variables)
        self.constraint_names = self._declared = tuple(constraint_names)
        self.maximize = maximize
        self.has_equalities = False

    @property
    def bounds(self) -> Floats:
        """A row (lower, upper) for each column of X."""
        return np.column_stack([self.space.lower, self.space.upper])

    @cached_property
    def identity(self) -> str:
        """Text that changes when the variables or constraints do."""
        return repr((type(self).__name__, self.variables, self._declared, self.maximize))

    def cost_near(self, constraints: Floats) -> float | None:
        """That of designs like one with these constraint values."""
        return self.cost

    def violations(self, f: Floats, G: Floats) -> Floats:
        """For each design, the sum of the amounts by which it breaks constraints; infinite if it failed."""
        excess = np.maximum(np.ascontiguousarray(G.T), self.tolerance)
        if self.tolerance:
            excess -= self.tolerance
        return np.where(f < np.inf, excess.sum(axis=0), np.inf)

    def design(self, x: ArrayLike) -> dict[str, Any]:
        """The design that a row of X stands for."""
        return self.space.design(self._matrix(x)[0])

    def evaluate(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """The objectives (designs,) and constraints (designs, constraints) of the rows of X.

        Objectives are to be minimised, so a maximised one is negated. A discrete variable takes its
        nearest allowed value, and a Choice is given by its index. A failed design gets infinity throughout.
        """
        return self.evaluate_allowed(self._matrix(X))

    def evaluate_allowed(self, X: Floats) -> tuple[Floats, Floats]:
        """`evaluate`, without checking or rounding X."""
        with np.errstate(all="ignore"):
            return mark_failures(*self._respond(X))

    def _matrix(self, X: ArrayLike) -> Floats:
        if is_pint(X):
            raise InputError("X must be a matrix of plain numbers, without units")
        try:
            matrix = np.atleast_2d(np.asarray(X, float))
        except (TypeError, ValueError) as error:
            raise InputError(f"X must be a matrix of numbers: {error}") from None
        if matrix.ndim != 2 or matrix.shape[1] != len(self.space):
            raise InputError(f"X needs a column for each of the {len(self.space)} variables; it is {matrix.shape}")
        if not np.isfinite(matrix).all():
            raise InputError(f"X is not finite in row {np.isfinite(matrix).all(axis=1).argmin()}")
        return self.space.snap(matrix)

    def _respond(self, X: Floats) -> tuple[Floats, Floats]:
        columns = self._columns(X)
        whole = any(column.dtype.kind == "i" for column in columns.values())
        with np.errstate(over="log" if whole else "ignore", call=ScalarOverflow):
            if self.vectorized and len(X):
                return self._assemble([function.of_many(columns, self.in_floats) for function in self._callers], len(X))
            return self._one_by_one(columns)

    def _columns(self, X: Floats) -> dict[str, np.ndarray]:
        columns = self.space.columns(X)
        sizes = [name for name, variable in self.variables.items() if self.vectorized and type(variable) is Discrete]
        return columns | {name: columns[name].astype(float) for name in sizes}

    def _one_by_one(self, columns: dict[str, np.ndarray]) -> tuple[Floats, Floats]:
        rows: list[list[Any]] = []
        try:
            for design in zip(*(column.tolist() for column in columns.values()), strict=True):
                arguments = dict(zip(self.space.names, design, strict=True))
                rows.append([function.of_one(arguments) for function in self._callers])
        except BaseException as error:
            keep_finished(error, np.column_stack(mark_failures(*self._from_rows(rows))))
            raise
        return self._from_rows(rows)

    def _from_rows(self, rows: list[list[Any]]) -> tuple[Floats, Floats]:
        blocks = []
        for i, function in enumerate(self._callers):
            values = [row[i] if function.count == 1 else np.broadcast_to(row[i], function.count) for row in rows]
            blocks.append(np.array(values, float).reshape(len(rows), function.count).T)
        return self._assemble(blocks, len(rows))

    def _assemble(self, blocks: list[Floats], count: int) -> tuple[Floats, Floats]:
        """From each function's (values, designs)."""
        if self.forms != self._arranged:
            self._arrange()
        pairs = zip(blocks, self._callers, strict=True)
        values = np.concatenate([b if len(b) == f.count else np.broadcast_to(b, (f.count, count)) for b, f in pairs])
        rows, signs, bounds = self._sides
        G = signs[:, None] * (values[rows.astype(np.intp)] - bounds[:, None])
        return -values[0] if self.maximize else values[0], G.T


def keep_finished(error: BaseException, table: Floats) -> None:
    """Send the rows (f, *G) of the designs that were finished up with the error that cut their batch short."""
    vars(error)["finished_designs"] = table


def take_finished(error: BaseException) -> Floats:
    return vars(error).pop("finished_designs", np.zeros((0, 1)))


def mark_failures(f: Floats, G: Floats) -> tuple[Floats, Floats]:
    if not np.isfinite(f.sum() + G.sum()):
        failed = ~(np.isfinite(f) & (np.inf > G).all(axis=1))
        G = np.maximum(G, -1e300)
        f[failed], G[failed] = np.inf, np.inf
    return f, G
