"""Angles, double angles and tees, from a model's keys to the capacities in docs/explanation/verification.md."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import eigh

from fea.checks import Bars
from fea.codes import angles
from fea.codes.aisc360 import Aisc360
from fea.codes.en1993 import En1993
from fea.errors import InputError
from fea.sections import Family, Section, angle
from trussopt import Model, analyze, optimize
from trussopt.model.catalogs import BUILT_IN, load_catalog
from trussopt.model.catalogs.names import find
from trussopt.reading.units import Units

US, SI = {"length": "in", "force": "kip", "mass": "lb"}, {"length": "mm", "force": "N", "mass": "kg"}
A992 = {"E": "29000 ksi", "fy": "50 ksi", "fu": "65 ksi", "density": "7850 kg/m^3"}
S355 = {"E": "210 GPa", "fy": "355 MPa", "fu": "470 MPa", "density": "7850 kg/m^3"}
WELDED, BRACE, CHORD = {"connection": "welded"}, {"role": "brace"}, {"role": "chord"}
BOLTED = {"connection": "bolted", "hole": 13 / 16}
LRFD, EN = "aisc-360-lrfd", "en-1993"


def bar(length, code, force=-1.0, material=None, limits=None, **group):
    return Model(
        units=SI if code == EN else US,
        nodes=[[1, 0, 0], [2, length, 0]],
        members=[[1, 1, 2, "bar"]],
        supports=[[1, "xy"], [2, "y"]],
        materials={"steel": material or (S355 if code == EN else A992)},
        groups={"bar": group},
        cases={"load": {"loads": [[2, force, 0]]}},
        limits=limits or {"code": code},
    )


def checks(*given, **group):
    brief = bar(*given, **group).record.brief
    found = brief.resistances(slice(None), brief.groups[0].section.sections, brief.truss.lengths)
    return {
        each.name: {step.symbol: v for step in each.steps if not np.isnan(v := np.ravel(step.value)[0])}
        | {"capacity": np.ravel(each.capacity)[0]}
        for each in found
    }


def strength(*given, **group):
    return 1 / analyze(bar(*given, **group)).max_utilization


def catalog(name):
    return load_catalog(name, Units("in" if name in ("l", "2l", "wt") else "mm", "N", "kg"), Path(), [])


def named(source, name):
    return (found := catalog(source)).sections.take(found.names.index(name))


@pytest.mark.parametrize(
    ("section", "length", "keys", "published", "tolerance"),
    [
        ("2L4X3-1/2X3/8X3/4LLBB", 96, {"connector_spacing": 32}, (157, 104), 0.01),  # E.5
        ("2L5X3X1/4X3/4LLBB", 96, {"connector_spacing": 32}, (73.8, 49.1), 0.01),  # E.6
        ("WT7X34", 240, CHORD, (128, 85.0), 0.01),  # E.7
        ("WT7X15", 240, CHORD, (36.6, 24.4), 0.01),  # E.8
        ("L5X3X1/2", 60, BRACE, (52.85, 35.16), 0.001),  # E.14A, which prints 52.3 and 34.8 by rounding Lc/r to 127
    ],
)
def test_aisc_struts(section, length, keys, published, tolerance):
    found = [strength(length, code, section=section, **WELDED, **keys) for code in (LRFD, "aisc-360-asd")]
    assert found == pytest.approx(published, rel=tolerance)


def test_aisc_intermediate_values():
    double = {"connector_spacing": 32, **WELDED}
    e5, e6 = (checks(96, LRFD, section=s, **double) for s in ("2L4X3-1/2X3/8X3/4LLBB", "2L5X3X1/4X3/4LLBB"))
    e7, twist = checks(240, LRFD, section="WT7X34", **WELDED, **CHORD), "flexural-torsional buckling"
    found = e5["flexural buckling"]["(Lc/r)m"], *map(e5[twist].get, ("Fe", "ro", "H")), e6[twist]["Fe"], e6[twist]["Ae"]
    assert (*found, e7[twist]["Fe"]) == pytest.approx((61.0, 60.5, 2.33, 0.813, 26.8, 3.58, 29.5), rel=0.01)


@pytest.mark.parametrize(
    ("section", "keys", "U", "published"),
    [
        ("L4X4X1/2", BOLTED | {"bolts": 4, "connection_length": 9}, 0.869, (140, 93.5)),  # D.2
        ("2L4X4X1/2X3/8", BOLTED | {"bolts": 8, "connection_length": 21}, 0.944, (305, 204)),  # D.6
        ("WT6X20", WELDED | {"connection_length": 16}, 0.860, (245, 163)),  # D.3
    ],
)
def test_aisc_ties(section, keys, U, published):
    found = [checks(99, c, section=section, tension_only=True, **keys)["net section"] for c in (LRFD, "aisc-360-asd")]
    assert (found[0]["U"], *(each["capacity"] for each in found)) == pytest.approx((U, *published), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "U", "holes"),
    [
        ({}, 2 / 3.75, 1),
        ({"bolts": 3}, 0.6, 1),
        ({"bolts": 4}, 0.8, 1),
        ({"connection": "one-bolt"}, 2 / 3.75, 1),
        (CHORD, 1, 2),
    ],
)
def test_shear_lag_without_a_length(keys, U, holes):
    found = checks(99, LRFD, section="L4X4X1/2", tension_only=True, **BOLTED | keys)["net section"]
    assert found["Ae"] == pytest.approx(U * (3.75 - holes * 0.875 * 0.5))


def test_en_net_section():
    def net(**keys):
        keys = {"connection": "bolted", "hole": 18} | keys
        return checks(999, EN, section="L 70x70x7", tension_only=True, **keys)["net section"]

    assert (net(connection_length=80)["β"], net(connection_length=80)["capacity"]) == pytest.approx(
        (0.633, 194e3), 3e-3
    )
    assert [net()["β"], net(bolts=3)["β"], net(bolts=3, connection_length=400)["β"]] == [0.4, 0.5, 0.7]
    assert net(connection="one-bolt")["capacity"] == pytest.approx(2 * 0.7 * 18 * 7 * 470 / 1.25)
    assert net(**CHORD)["capacity"] == pytest.approx(0.9 * (939.7 - 2 * 18 * 7) * 470 / 1.25, rel=1e-3)
    short = checks(999, EN, section="2L5X3X1/4SLBB", tension_only=True, **WELDED)["net section"]
    assert short["capacity"] == pytest.approx((3.88 - 2 * 2 * 0.25) * 25.4**2 * 355)


def test_en_web_member():
    found = checks(2000, EN, section="L 100x100x8", **WELDED, **BRACE)["flexural buckling"]
    assert (found["Aeff"], found["λeff,v"], found["capacity"]) == pytest.approx((1448.9, 1.251, 232e3), rel=1e-3)
    leg = checks(2000, EN, section="L 100x100x8", **WELDED, **CHORD)["flexural buckling"]
    assert leg["λz"] == pytest.approx((1.251 - 0.35) / 0.7, rel=1e-3)


def test_en_double_angle():
    """Steel Buildings in Europe, single-storey part 5, 4.1.3: 2 L150x150x15 with these critical forces."""
    r_x, r_y = (5000 / np.pi * np.sqrt(force / 210e3 / 8600) for force in (2594e3, 1539e3))
    pair = angle(150, 150, 15, 16)._replace(area=8600, family=Family.DOUBLE_ANGLE, r_x=r_x, r_y=r_y, r_part=29.3)
    found = En1993(1, 1, angles=True).resistances(Bars(pair, 5000, 210e3, fy=355, connector_spacing=400))[3]
    steps = {step.symbol: step.value for step in found.steps}
    assert [steps[key] for key in ("class", "Aeff", "χy", "χz")] == pytest.approx([4, 8600, 0.544, 0.378], rel=3e-3)


@pytest.mark.parametrize(
    ("name", "table"),
    [("L 50x50x5", (480, 15.1, 9.73)), ("L 100x100x10", (1920, 30.4, 19.5)), ("L 150x150x15", (4300, 45.7, 29.3))],
)
def test_equal_angles_from_their_dimensions(name, table):
    s = named("angle-equal", name)
    assert (s.area, s.r_y, s.r_minor) == pytest.approx(table, rel=3e-3)


def test_computed_angles_agree_with_every_aisc_one():
    table = catalog("l").sections
    for s in map(table.take, range(len(table.area))):
        own = angle(s.depth, s.width, s.web, s.fillet)
        for field in "area", "r_major", "r_minor", "r_x", "r_y", "centroid_x", "centroid_y":
            assert getattr(own, field) == pytest.approx(getattr(s, field), rel=0.04)
        assert own.torsion < 1.1 * s.torsion


@pytest.mark.parametrize(("name", "length"), list(product(["L8X4X1/2", "L6X6X5/16", "L5X3X1/4"], [10, 60, 300])))
def test_twisting_of_an_angle_is_the_least_eigenvalue(name, length):
    """In the legs' own axes, with the product of inertia, so that no principal direction is needed."""
    s = named("l", name)
    x, y = s.centroid_x - s.web / 2, s.centroid_y - s.web / 2
    xy = -np.sqrt((s.r_x**2 - s.r_minor**2) * (s.r_y**2 - s.r_minor**2))
    K = np.pi**2 * 29e3 / length**2 * np.array([[s.r_y**2, xy, 0], [xy, s.r_x**2, 0], [0, 0, 0]])
    K[2, 2] = 29e3 / 2.6 * s.torsion / s.area
    G = [[1, 0, -y], [0, 1, x], [-y, x, x**2 + y**2 + s.r_x**2 + s.r_y**2]]
    bars = Bars(s, length, 29e3)
    found = min(angles.twisting(bars, bars.slenderness_minor, "", "")[-1].value, bars.euler_stress)
    assert found == pytest.approx(eigh(K, G)[0][0], rel=1e-6)


def test_only_a_thin_angle_is_checked_for_twist_under_aisc():
    thick, thin = (checks(30, LRFD, section=s, **WELDED, **CHORD) for s in ("L6X6X1/2", "L6X6X5/16"))
    assert thick["flexural-torsional buckling"]["capacity"] == np.inf
    assert thin["flexural-torsional buckling"]["capacity"] < thin["flexural buckling"]["capacity"]


@pytest.mark.parametrize(("code", "inch"), [(LRFD, 1), (EN, 25.4)])
def test_wider_or_looser_connectors_weaken_a_double_angle(code, inch):
    keys = {"section": "2L4X4X1/2X3/8", "effective_length": [0.5, 1], "connection": "bolted", "hole": 0.8 * inch}
    found = [strength(150 * inch, code, connector_spacing=a * inch, **keys) for a in (10, 40, 75, 150)]
    assert found == sorted(set(found), reverse=True)
    alone = 2 * strength(150 * inch, code, section="L4X4X1/2", **WELDED, **CHORD)
    assert found[-1] < alone


@pytest.mark.parametrize(
    ("section", "factors", "slenderness"),
    [
        ("L4X4X1/2", [0.5, 1], 100 / 0.776),
        ("L4X4X1/2", [1, 0.5], 100 / 0.776),
        ("WT7X34", [1, 1], 100 / 1.81),
        ("WT7X34", [1, 2], 200 / 2.46),
        ("2L5X3X1/4LLBB", [0.5, 1], 100 / 1.07),
    ],
)
def test_other_rules_take_the_right_radius_and_warn(section, factors, slenderness):
    limits = {"buckling_safety": 1, "slenderness": 1000, "code": "aisc-asd-1989"}
    found = checks(100, "", limits=limits, section=section, effective_length=factors)
    assert [found[name]["KL/r"] for name in ("buckling", "flexural buckling", "slenderness")] == pytest.approx(
        [slenderness] * 3
    )
    assert any("angles or tees" in each for each in analyze(bar(100, "", limits=limits, section=section)).warnings)


@pytest.mark.parametrize(
    ("code", "keys", "message"),
    [
        (LRFD, {"section": "L4X4X1/2", **BRACE}, "need a `connection`"),
        (LRFD, {"section": "L4X4X1/2", **WELDED}, "needs a `role`"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, "connection": "bolted"}, "needs `hole`"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, **BOLTED, "connection": "one-bolt"}, "two bolts or a weld"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, **BOLTED, "bolts": 5, "connection_length": 3}, "too short"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, **WELDED, "bolts": 3}, "bolts does not apply"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, **WELDED, "hole": 1}, "hole does not apply"),
        (LRFD, {"section": "L2X2X1/4", **BRACE, **BOLTED}, "no room"),
        (LRFD, {"section": "L2X2X1/4", **BRACE, **WELDED}, "outside E5"),
        (LRFD, {"section": "L8X4X1/2", **BRACE, **WELDED}, "outside E5"),
        (LRFD, {"section": "WT7X34", **BRACE, **WELDED}, "at its centroid"),
        (LRFD, {"section": "2L4X4X1/2", **WELDED}, "needs `connector_spacing`"),
        (LRFD, {"section": "L4X4X1/2", **BRACE, **WELDED, "connector_spacing": 9}, "only for double angles"),
        (LRFD, {"section": "W8X21", **WELDED}, "only for angles and tees"),
        (EN, {"section": "WT12X27.5", **CHORD, **WELDED}, "class 4 tee"),
    ],
)
def test_what_the_rules_do_not_cover_is_refused(code, keys, message):
    with pytest.raises(InputError, match=message):
        analyze(bar(100, code, **keys))


@pytest.mark.parametrize(
    ("code", "force", "size", "keys"),
    [
        (LRFD, -1, {"catalog": "l", "max_depth": 3}, BRACE | BOLTED),
        (LRFD, -60, {"catalog": "2l", "gap": 0.375, "max_depth": 2.5}, WELDED | {"connector_spacing": 25}),
        (LRFD, -60, {"catalog": "wt", "max_depth": 3.5}, CHORD | WELDED),
    ],
)
def test_the_search_finds_the_lightest_that_passes(code, force, size, keys):
    def passes(name):
        try:
            return analyze(model.with_design({"bar": name})).feasible
        except InputError:
            return False

    model = bar(100 if size["catalog"] == "l" else 50, code, force, size=size, **keys)
    stock, result = model.record.brief.groups[0].catalog, optimize(model)
    lightest = next(i for i, name in enumerate(stock.names) if passes(name))
    assert lightest > 0
    assert result.feasible
    assert stock.sections.area[stock.names.index(result.design["bar"])] == stock.sections.area[lightest]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", BUILT_IN)
def test_every_section_has_sound_capacities(name):
    s = load_catalog(name, Units("mm", "N", "kg"), Path(), []).sections
    lengths = np.array([[0.1], [10], [100], [1000]]) * s.r_minor
    for rule, chord, bolts in product(
        [Aisc360(True, True, True, 25.4), En1993(1, 1, 1, 1, 1.25, True, True)], (0, 1), (0, 2)
    ):
        found = rule.resistances(Bars(s, lengths, 210e3, fy=355, fu=470, chord=chord, bolts=bolts, hole=4))
        for each in found:
            assert not np.any(each.capacity <= 0)
            assert each.sense == -1 or not np.isnan(each.capacity).any()
        pushed = np.min(np.broadcast_arrays(*(each.capacity for each in found if each.sense == -1)), axis=0)
        assert not np.any(pushed > 1.000001 * 355 * s.area)
        assert not np.any(np.diff(pushed, axis=0) > 1e-6 * pushed[1:])


def test_each_section_has_its_own_digest():
    found = {bar(50, LRFD, section=name, **WELDED, **CHORD).digest for name in ("L4X4X1/2", "WT7X34")}
    assert len(found | {bar(50, LRFD, section="W8X21").digest}) == 3


def test_a_users_angles(tmp_path):
    path = tmp_path / "stock.csv"
    path.write_text("name,shape,depth,width,wall,fillet\nmine,angle,100,,8,12\ntube,tube,60,,4,\n")
    keys = {**WELDED, **BRACE}
    assert strength(2000, EN, section="mine", catalog=str(path), **keys) == pytest.approx(232e3, rel=1e-3)
    assert optimize(bar(2000, EN, -200e3, size={"catalog": str(path)}, **keys)).design == {"bar": "mine"}
    path.write_text("name,shape,depth,wall,r_major\nmine,angle,100,8,33\n")
    with pytest.raises(InputError, match="principal axes"):
        bar(2000, EN, section="mine", catalog=str(path), **keys)


@pytest.mark.parametrize(
    ("source", "name", "spellings"),
    [
        ("angle-equal", "L 100x100x10", ["L100X10", "100x100x10 EA", "∠100×100×10"]),
        ("l", "L4X3-1/2X3/8", ["L 3.5 x 4 x .375", "l4x3 1/2x3/8"]),
        ("2l", "2L4X3-1/2X3/8X3/4LLBB", ["2L 4 x 3.5 x 3/8 x 3/4 LLBB"]),
        ("wt", "WT2.5X8", ["wt 2 1/2 x 8"]),
        ("round-bar", "RD 20", ["Ø20", "round 20"]),
        ("rhs-hot", "RHS 100x50x4", ["50x100x4 RHS"]),
    ],
)
def test_spellings(source, name, spellings):
    names = catalog(source).names
    assert {names[find(names, each)] for each in spellings} == {name}


def test_a_short_w_twists_before_it_bends():
    found = checks(96, LRFD, section="W14X90")
    assert found["torsional buckling"]["capacity"] < found["flexural buckling"]["capacity"]


def test_a_thinner_angle_loses_torsion_as_the_cube():
    s = named("angle-equal", "L 100x100x10")
    assert s.thickened(0.9).torsion == pytest.approx(0.729 * s.torsion)
    assert Section(1.0).thickened(0.9).plain
