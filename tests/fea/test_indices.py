"""The smallest and oddest inputs, with every index checked, in code for a processor without AVX or fused products."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from designs.protocols import Coupling, Separable
from fea.assembly import stiffness_matrix
from fea.buckling import solve_buckling
from fea.kernel.population import Designs, Kernel
from fea.linalg import pattern
from fea.linalg.multifrontal import FrontalFactor
from fea.machine import entry
from fea.modes import solve_modes
from fea.statics import solve_statics
from fea.structure import build_structure
from tests.trusses import make, point_loads, random_truss, side_by_side, tower
from trussopt.search.table_annealing import anneal
from trussopt.search.tabu import tabu_search

TRUSSES = {
    "one unknown": lambda: make([(0, 0), (1, 0)], [(0, 1)], {0: "xy", 1: "y"}),
    "a held member": lambda: make([(0, 0), (2, 0), (1, 1)], [(0, 1), (0, 2), (1, 2)], {0: "xy", 1: "xy"}),
    "an odd count": lambda: make([(0, 0), (2, 0), (1, 1)], [(0, 1), (0, 2), (1, 2)], {0: "xy", 1: "y"}),
    "apart": lambda: side_by_side(tower(1, 3), 2),
    "just Lanczos": lambda: random_truss(1, 23, 2)[0],
}


@pytest.fixture(autouse=True)
def checked(monkeypatch):
    monkeypatch.setattr(entry, "CHECKED", True)


@pytest.mark.parametrize("name", TRUSSES)
def test_the_kernel_and_the_fronts(name, monkeypatch):
    truss = TRUSSES[name]()
    (n, d), m = truss.coordinates.shape, len(truss.members)
    loads, A = point_loads(truss, {n - 1: [-1e3] * d}), np.random.default_rng(0).uniform(1e-4, 1e-3, (m, 17))
    out = Kernel(truss, np.arange(m), loads, np.array([n * d - 1]), 1, np.array([0])).analyze(Designs(A))
    structure = build_structure(truss, A[:, -1])
    forces = solve_statics(structure, loads).forces
    assert_allclose(out.forces[..., -1], forces, atol=1e-6)
    assert_allclose(out.frequencies[:, -1], solve_modes(structure, 1).frequencies)
    assert_allclose(out.inverse_buckling_factors[0, -1], solve_buckling(structure, forces[:, 0]).inverse_factors[0])
    monkeypatch.setattr(pattern.Pattern, "banded", False)
    K, b = stiffness_matrix(TRUSSES[name](), A[:, 0]), np.ones((truss.freedoms.size, 9))
    assert_allclose(K @ FrontalFactor(K)(b), b)


@pytest.mark.parametrize(("counts", "rows"), [([1], 0), ([3], 1), ([1, 1], 8), ([2, 1, 4], 9), ([3, 3, 3], 0)])
def test_the_searches_of_tables_against_enumeration(counts, rows):
    rng, K, n = np.random.default_rng(rows), sum(counts), len(counts)
    owners, starts = np.arange(n).repeat(counts), np.cumsum([0, *counts[:-1]])
    values, costs, table = np.arange(K) - starts[owners], 1 + rng.random((1, K)), rng.normal(-0.1, 0.1, (rows, K))
    table[:, starts] = -0.1  # so that the first candidates are feasible
    excess = rng.normal(-0.5, 1, counts)
    excess.flat[0] = -1
    picks = np.array(list(product(*map(range, counts))))
    passing, masses = (table[:, picks + starts].sum(axis=2) <= 0).all(axis=0), costs[0, picks + starts].sum(axis=1)
    parts = owners, 1.0 * values, costs, table
    found, _ = anneal(Separable(*parts, distances=1.0 * values), rng, 60, 0.3, 0.0)
    assert passing[(picks == found).all(axis=1)].all()
    passing &= (excess.ravel() <= 0) & (np.ptp(picks, axis=1) == 0)
    _, objectives, _ = tabu_search(Separable(*parts, values, 1, (Coupling(np.arange(n), excess),), 1.0 * values), rng)
    assert objectives[0] == pytest.approx(masses[passing].min())
