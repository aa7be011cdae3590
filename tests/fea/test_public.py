"""What `import fea` offers, against closed forms."""

import pickle
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fea

V = {
    "coordinates": [[0, 0], [8, 0], [4, 3]],
    "members": [[0, 2], [1, 2]],
    "held": [[1, 1], [1, 1], [0, 0]],
    "areas": 1e-3,
    "modulus": 200e9,
}
BAR = V | {"coordinates": [[0, 0], [0, 2]], "members": [[0, 1]], "held": [[1, 1], [1, 0]]}
DOWN = [[0, 0], [0, 0], [0, -6e3]]


def test_few_names_are_offered():
    assert len(fea.__all__) <= 12


def test_two_bars():
    truss = fea.Truss(**V)
    found = fea.solve_statics(truss, fea.Loads(DOWN))
    assert_allclose(found.stresses, -5e6)
    assert_allclose(found.reactions, [[4e3, 3e3], [-4e3, 3e3], [0, 0]])
    assert_allclose(found.displacements[2], [0, -5e3 * 5 / 200e6 / 0.6], atol=1e-18)
    doubled = fea.solve_statics(pickle.loads(pickle.dumps(truss)).with_areas(2e-3), [fea.Loads(), fea.Loads(DOWN)])
    assert_allclose(doubled.displacements, [0 * found.displacements, found.displacements / 2], atol=1e-18)
    assert_array_equal(fea.solve_statics(truss, fea.Loads(DOWN)).displacements, found.displacements)


def test_weight_heat_and_settlement():
    standing = fea.Truss(**BAR, density=8000, masses=[0, 50])
    assert_allclose(fea.solve_statics(standing, fea.Loads(gravity=[0, -10])).reactions[0], [0, 660])
    clamped = fea.Truss(**BAR | {"held": np.ones((2, 2))})
    found = fea.solve_statics(clamped, [fea.Loads(strains=1e-4), fea.Loads(settlements=[[0, 0], [0, 1e-3]])])
    assert_allclose(found.stresses, [[-2e7], [1e8]])


def test_an_inclined_roller():
    truss = fea.Truss(**BAR | {"held": [[1, 1], [0, 0]]}, rollers={1: [3, 3]})
    assert_allclose(fea.solve_statics(truss, fea.Loads([[0, 0], [100, 0]])).reactions[1], [-100, -100])


def test_a_mass_on_a_bar_and_a_strut_on_a_spring():
    modes = fea.solve_modes(fea.Truss(**BAR, masses=50), 4)
    assert_allclose(modes.frequencies, [np.sqrt(1e8 / 50) / (2 * np.pi)])
    assert_allclose(modes.shapes, [[[0, 0], [0, 50**-0.5]]])
    strut = fea.Truss(**BAR | {"held": [[1, 1], [0, 0]]}, springs=[[0, 0], [500, 0]])
    found = fea.solve_buckling(strut, [fea.Loads([[0, 0], [0, force]]) for force in (-100, 100)], 10**9)
    assert_allclose(found.factors, [[10, np.inf], [np.inf, np.inf]])
    assert_allclose(found.shapes[:, 0, 1], [[1, 0], [0, 0]], atol=1e-12)


def test_later_changes_to_the_arrays_do_nothing():
    X = np.array(V["coordinates"], float)
    truss = fea.Truss(**V | {"coordinates": X})
    X[2] = 4, 0
    assert_allclose(fea.solve_statics(truss, fea.Loads(DOWN)).forces, -5e3)
    with pytest.raises(ValueError, match="read-only"):
        truss.coordinates[2] = 4, 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"coordinates": [[0, 0], [8], [4, 3]]}, "coordinates: give numbers, in rows of equal length"),
        ({"coordinates": [[0, 0], [8, np.nan], [4, 3]]}, "coordinates[1, 1] is nan"),
        ({"coordinates": [[0, 0], [4, 3], [4, 3]]}, "members[1] has no length"),
        ({"members": [[1, 3], [2, 3]]}, "members[0, 1] is 3, but the nodes are numbered from 0 to 2"),
        ({"members": [[0, -1]]}, "members[0, 1] is -1"),
        ({"members": [[0, 1.5]]}, "whole number"),
        ({"members": []}, "members: give a row of two"),
        ({"held": [0, 1]}, "in the shape (3, 2), not (2,)"),
        ({"held": [[0, 1], [1, 2], [2, 0]]}, "held[1, 1] is 2"),
        ({"areas": [1e-3, 0]}, "areas[1] is 0, but must be positive"),
        ({"areas": [1e-3]}, "one for each member"),
        ({"areas": np.ma.masked_less([1.0, 2.0], 2)}, "masked"),
        ({"areas": 1e-300}, "too extreme"),
        ({"modulus": "200 GPa"}, "not text"),
        ({"density": None}, "density: give an array of real numbers"),
        ({"rollers": {2: [0, 0]}}, "rollers[2] is zero"),
        ({"rollers": {7: [0, 1]}}, "a node of rollers is 7"),
        ({"lumped": "no"}, "lumped"),
    ],
)
def test_a_bad_truss(keys, words):
    with pytest.raises(fea.InputError, match=re.escape(words)):
        fea.Truss(**V | keys)


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        (DOWN, "give a fea.Loads"),
        ([fea.Loads(), fea.Loads([0, -1])], "loads[1]: forces: give a row for each node"),
        (fea.Loads(settlements=DOWN), "settlements[2, 1] is -6000, but the node is not held"),
        (fea.Loads(gravity=9.81), "an acceleration along each axis"),
        (fea.Loads(gravity=[0, -9.81]), "nothing to act on"),
    ],
)
def test_bad_loads(loads, words):
    with pytest.raises(fea.InputError, match=re.escape(words)):
        fea.solve_statics(fea.Truss(**V), loads)


def test_a_mechanism_is_refused_every_time():
    flat = fea.Truss(**V | {"coordinates": [[0, 0], [8, 0], [4, 0]]})
    for truss in flat, flat, flat.with_areas(1.0):
        with pytest.raises(fea.UnstableError, match="node 2 can move along y"):
            fea.solve_statics(truss, fea.Loads())
