from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import eigh

from fea.assembly import assemble, mass_matrix, stiffness_matrix
from fea.errors import UnstableError
from fea.freedoms import number_freedoms
from fea.linalg import multifrontal, pattern
from fea.linalg.multifrontal import FrontalFactor, negative_eigenvalues
from fea.modes import solve_modes
from fea.statics import solve_statics
from fea.structure import build_structure
from tests.trusses import random_truss, side_by_side, tower


def with_hubs(count):
    truss, _, _ = random_truss(1, 200)
    spokes = [(hub, node) for hub in range(50, 50 + count) for node in range(60, 200)]
    return replace(truss, members=np.vstack([truss.members, spokes]), modulus=2e11, density=7850)


TRUSSES = {
    "plane": lambda: random_truss(2, 300, 2, extras=True)[0],
    "space": lambda: random_truss(3, 200, 3, extras=True)[0],
    "apart": lambda: side_by_side(tower(10), 4),
    "hubs": lambda: with_hubs(3),
}


@pytest.mark.parametrize("name", TRUSSES)
def test_solutions_and_inertia_agree_with_dense_lapack(name):
    truss = TRUSSES[name]()
    areas, dissection = np.full(len(truss.members), 1e-3), truss.freedoms.pattern.dissection
    K, M = stiffness_matrix(truss, areas), mass_matrix(truss, areas)
    b = np.random.default_rng(0).normal(size=(K.pattern.size, 11))
    assert len(dissection.parents) > 6
    assert_allclose(K @ FrontalFactor(K)(b), b, atol=1e-8)
    for shift in 1e5, 3e6, 4e7:
        expected = np.count_nonzero(np.linalg.eigvalsh((K - shift * M).toarray()) < 0)
        assert negative_eigenvalues(K - shift * M) == expected


def test_too_few_rows_never_reach_the_machine_code(monkeypatch):
    monkeypatch.setattr(pattern.Pattern, "banded", False)
    K = stiffness_matrix(truss := tower(3), np.ones(len(truss.members)))
    for use in FrontalFactor(K), K.__matmul__:
        with pytest.raises(ValueError, match="5 rows are given"):
            use(np.ones(5))


def test_a_hub_does_not_widen_the_skyline():
    assert with_hubs(1).freedoms.pattern.heights.sum() < 1.5 * random_truss(1, 200)[0].freedoms.pattern.heights.sum()


def test_a_mechanism_is_found_on_this_path_too(monkeypatch):
    monkeypatch.setattr(pattern.Pattern, "banded", False)
    truss = tower(30)
    loose = replace(truss, members=truss.members[:-6], modulus=2e11, density=7850)
    with pytest.raises(UnstableError, match="can move"):
        build_structure(loose, np.ones(len(loose.members)))


@pytest.mark.parametrize("seed", range(12))
def test_any_graph_at_all(seed):
    """With repeated links, lone nodes, missing unknowns, and coordinates that are no guide."""
    rng = np.random.default_rng(seed)
    n, d = rng.choice([2, 9, 70]), 2 + seed % 2
    starts = rng.integers(n, size=rng.choice([1, n, 6 * n]))
    links = np.column_stack([starts, (starts + rng.integers(1, n, len(starts))) % n])
    freedoms = number_freedoms(rng.random((n, d)) * (seed % 3), links, rng.random((n, d)) < 0.2, ())
    blocks = rng.normal(size=(len(links), d, d))
    A = assemble(freedoms, blocks @ blocks.transpose(0, 2, 1), np.ones((n, d)))
    shifted, b = A - 3.1 * assemble(freedoms, 0 * blocks, np.ones((n, d))), rng.normal(size=freedoms.size)
    assert_allclose(FrontalFactor(A)(b), np.linalg.solve(A.toarray(), b), atol=1e-10)
    assert negative_eigenvalues(shifted) == np.count_nonzero(np.linalg.eigvalsh(shifted.toarray()) < 0)


def test_threads_change_no_bit(monkeypatch):
    monkeypatch.setattr(pattern.Pattern, "banded", False)
    monkeypatch.setattr(multifrontal, "WORTH_A_THREAD", 1)
    truss, areas, loads = random_truss(4, 150, extras=True)
    found = []
    for threads in "1", "5":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        structure = build_structure(truss, areas)
        found.append(np.r_[solve_statics(structure, loads).forces.ravel(), solve_modes(structure, 3).eigenvalues])
    assert_array_equal(*found)
    expected = eigh(structure.K.toarray(), mass_matrix(truss, areas).toarray(), eigvals_only=True)
    assert_allclose(found[0][-3:], expected[:3], rtol=1e-9)
