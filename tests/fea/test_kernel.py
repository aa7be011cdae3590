import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fea.buckling import solve_buckling
from fea.kernel import population
from fea.kernel.population import Designs
from fea.modes import solve_modes
from fea.statics import solve_statics
from fea.structure import build_structure
from tests.trusses import make, point_loads, random_truss, side_by_side, tower

NONE = np.zeros(0, int)


class Kernel(population.Kernel):
    """With every member in a group of its own."""

    def __init__(self, truss, *rest, **more):
        super().__init__(truss, np.arange(len(truss.members)), *rest, **more)

    def analyze(self, *designs):
        return super().analyze(Designs(*designs))


@pytest.fixture
def no_fallback(monkeypatch):
    monkeypatch.setattr(Kernel, "_redo", lambda *_: pytest.fail("the kernel passed a design to SciPy"))


def close(actual, expected):
    assert_allclose(actual, expected, rtol=0, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("varying", [False, True])
@pytest.mark.parametrize("extras", [False, True])
@pytest.mark.parametrize(("seed", "n", "d"), [(1, 5, 2), (2, 12, 3), (3, 40, 2), (4, 45, 3)])
def test_agrees_with_scipy(seed, n, d, extras, varying, no_fallback):
    truss, areas, loads = random_truss(seed, n, d, extras)
    rng = np.random.default_rng(seed)
    A = areas[:, None] * rng.uniform(0.2, 5, (len(areas), 19))
    X = truss.coordinates[:, :, None] + rng.normal(0, 0.01, (n, d, 19)) if varying else None
    out = Kernel(truss, loads, np.arange(n * d), 3, np.array([0, 2]), varying).analyze(A, X)
    for i in (0, 7, 18):
        structure = build_structure(truss.moved(X[:, :, i]) if varying else truss, A[:, i])
        statics = solve_statics(structure, loads)
        close(out.forces[..., i], statics.forces)
        close(out.displacements[..., i], statics.displacements.reshape(n * d, -1))
        assert_allclose(out.frequencies[:, i], solve_modes(structure, 3).frequencies, rtol=1e-9)
        expected = [solve_buckling(structure, statics.forces[:, c]).inverse_factors[0] for c in (0, 2)]
        assert_allclose(out.inverse_buckling_factors[:, i], expected, rtol=1e-9)


@pytest.mark.parametrize("storeys", [2, 10])
def test_double_eigenvalues_stay_on_the_kernel(storeys, no_fallback):
    truss = tower(storeys, 5)
    A = np.tile(np.random.default_rng(0).uniform(1e-4, 1e-3, (4, 5)), (len(truss.members) // 4, 1))
    found = Kernel(truss, point_loads(truss), NONE, 5, NONE).analyze(A).frequencies
    for i in range(5):
        expected = solve_modes(build_structure(truss, A[:, i]), 5).frequencies
        assert np.isclose(expected[1:], expected[:-1], rtol=1e-9).any()
        assert_allclose(found[:, i], expected, rtol=1e-9)


@pytest.mark.parametrize("nudge", [0, 1e-10, 1e-7, 1e-4])
def test_no_mode_is_missed_in_a_cluster_of_six(nudge):
    truss = side_by_side(tower(4, 3), 3)
    A = 1e-3 * (1 + nudge * np.random.default_rng(0).random((len(truss.members), 4)))
    found = Kernel(truss, point_loads(truss), NONE, 7, NONE).analyze(A).frequencies
    for i in range(4):
        assert_allclose(found[:, i], solve_modes(build_structure(truss, A[:, i]), 7).frequencies, rtol=1e-9)


def test_massless_members_with_one_added_mass():
    shape = tower(6, 3)
    truss = make(shape.coordinates, shape.members, dict.fromkeys(range(3), "xyz"), density=0.0, masses=np.eye(21)[-1])
    A = np.full((len(truss.members), 1), 1e-3)
    found = Kernel(truss, point_loads(truss), NONE, 3, NONE).analyze(A).frequencies[:, 0]
    assert_allclose(found, solve_modes(build_structure(truss, A[:, 0]), 3).frequencies, rtol=1e-9)


def test_a_singular_candidate_does_not_spoil_its_batch():
    truss = make([(0, 0), (2, 0), (1, 1)], [(0, 2), (1, 2)], {0: "xy", 1: "xy"})
    X = truss.coordinates[:, :, None].repeat(4, axis=2)
    X[2, :, 1], X[2, :, 2] = (1, 0), (0, 0)  # collinear bars; a bar of no length
    kernel = Kernel(truss, point_loads(truss, {2: (0, -2)}), np.array([5]), 1, NONE, varying=True)
    out = kernel.analyze(np.ones((2, 4)), X)
    assert np.isnan(out.forces[..., 1:3]).all()
    assert np.isnan(out.frequencies[:, 1:3]).all()
    assert_allclose(out.forces[..., [0, 3]], -np.sqrt(2))


def test_a_mechanism_is_not_hidden_by_a_sound_part_that_follows_it():
    nodes = [(0, 0), (2, 0), (1, 1), (4, 0), (6, 0), (5, 1)]
    truss = make(nodes, [(0, 2), (1, 2), (3, 5), (4, 5)], dict.fromkeys((0, 1, 3, 4), "xy"))
    X = truss.coordinates[:, :, None].repeat(3, axis=2)
    X[2, :, 0], X[5, :, 1] = (0, 0), (4, 0)  # a bar of no length, in either part
    out = Kernel(truss, point_loads(truss, {2: (0, -2)}), NONE, 0, NONE, varying=True).analyze(np.ones((4, 3)), X)
    assert np.isnan(out.stable).tolist() == [True, True, False]


def test_a_result_does_not_depend_on_its_batch():
    truss, areas, loads = random_truss(5, 40)
    A = areas[:, None] * np.random.default_rng(0).uniform(0.1, 10, (len(areas), 40))
    kernel = Kernel(truss, loads, NONE, 3, NONE)
    together, alone = kernel.analyze(A), kernel.analyze(A[:, 21:22])
    assert_array_equal(together.frequencies[:, 21], alone.frequencies[:, 0])
    assert_array_equal(together.forces[..., 21], alone.forces[..., 0])


def test_a_truss_too_large_for_the_kernel_is_analysed_design_by_design(monkeypatch):
    truss, areas, loads = random_truss(6)
    expected = Kernel(truss, loads, np.array([20]), 2, NONE).analyze(areas[:, None])
    monkeypatch.setattr(population, "LARGEST_SKYLINE", 10)
    found = Kernel(truss, loads, np.array([20]), 2, NONE).analyze(areas[:, None])
    close(found.displacements, expected.displacements)
    close(found.frequencies, expected.frequencies)
