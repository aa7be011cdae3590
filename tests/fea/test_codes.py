"""Answers are from the AISC Design Examples v16.0 and the sources in docs/explanation/verification.md."""

import numpy as np
import pytest

from fea.checks import Bars
from fea.codes.aisc360 import Aisc360
from fea.codes.aisc_asd_1989 import AiscAsd1989
from fea.codes.en1993 import En1993
from fea.sections import Family, Section, nominal, round_tube, solid_round
from trussopt.model.catalogs import _built_in, position
from trussopt.model.catalogs.european import european_box

EN = En1993(millimetre=1.0, megapascal=1.0)


def named(name):
    catalog = _built_in(
        "w" if name[0] == "W" else "pipe" if name[0] == "P" else "hss-round" if "." in name else "hss-rect"
    )
    return catalog.sections.take(position(catalog, name))


def resistance(rule, name, *bar, **more):
    found = next(each for each in rule.resistances(Bars(*bar, **more)) if each.name == name)
    return {step.symbol: float(step.value) for step in found.steps}


def aisc(name, section, length, **more):
    """LRFD and ASD."""
    return [resistance(Aisc360(lrfd), name, section, length, 29000.0, **{"fy": 50.0} | more) for lrfd in (True, False)]


@pytest.mark.parametrize(
    ("name", "net", "fu", "yielding", "rupture"),
    [
        ("W8X21", 4.76 * 0.908, 65, (277, 184), (211, 141)),
        ("HSS6X4X3/8", 5.79 * 0.919, 62, (278, 185), (248, 165)),
        ("HSS6.000X0.500", 7.57 * 0.991, 62, (364, 242), (349, 233)),
    ],
)
def test_aisc_tension(name, net, fu, yielding, rupture):
    for check, expected in ("tension yield", yielding), ("tension rupture", rupture):
        found = aisc(check, named(name), 360, fu=fu, net_area_ratio=net / named(name).area)
        assert [each["capacity"] for each in found] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("name", "length", "more", "expected"),
    [
        ("W14X132", 360, {}, (892, 594)),
        ("W14X90", 360, {"k_minor": 0.5}, (927, 617)),
        ("HSS12X10X3/8", 192, {}, (556, 370)),
        ("Pipe 10 Std", 360, {"fy": 35.0}, (221, 147)),
        ("HSS12X8X3/16", 288, {}, (151, 101)),
        ("HSS12X8X3/16", 216, {}, (177,)),
        ("HSS12X8X3/16", 480, {}, (74.8,)),
        ("W16X31", 60, {}, (314,)),
        ("W16X31", 120, {}, (189,)),
        ("W16X31", 180, {}, (87.1,)),
    ],
)
def test_aisc_compression(name, length, more, expected):
    found = [each["capacity"] for each in aisc("flexural buckling", named(name), length, **more)]
    assert found[: len(expected)] == pytest.approx(expected, rel=0.01)


def test_aisc_slender_walls():
    steps = aisc("flexural buckling", named("HSS12X8X3/16"), 288)[0]
    assert (steps["Fcr"], steps["Ae"], steps["h/t"], steps["b/t"]) == pytest.approx((29.1, 5.77, 66, 43), rel=0.002)
    lrfd, asd = aisc("flexural buckling", round_tube(20, 0.233), 240)  # no published example; a regression value
    assert (lrfd["Ae"], lrfd["capacity"], asd["capacity"]) == pytest.approx((13.361, 551.6, 367.0), rel=2e-4)
    assert aisc("flexural buckling", round_tube(64, 1), 240)[0]["Ae"] == round_tube(64, 1).area
    assert np.isnan(aisc("flexural buckling", round_tube(27, 0.1), 240)[0]["capacity"])


def test_aisc_takes_the_design_wall_of_a_nominal_section():
    tube = nominal(round_tube(6, 0.5))
    assert aisc("tension yield", tube, 1)[0]["capacity"] == pytest.approx(364, rel=0.01)  # as HSS6.000X0.500


def i_section(area, r_minor, depth, width, web, flange, fillet):
    return Section(area, 2 * r_minor, r_minor, depth, width, web, flange, fillet, Family.I)


@pytest.mark.parametrize(
    ("section", "fy", "length", "expected"),
    [
        (round_tube(244.5, 10, True), 275, 4000, {"capacity": 1836.5e3, "class": 1}),
        (round_tube(244.5, 10, True), 355, 4000, {"χz": 0.8778}),
        (i_section(17090, (96.9e6 / 17090) ** 0.5, 340, 300, 12, 21.5, 27), 355, 4335, {"capacity": 4186.2e3}),
        (i_section(3830, 38.3, 157.6, 152.9, 6.5, 9.4, 7.6), 275, 4000, {"λz": 1.203, "Φz": 1.4694}),
        # No published example was found of these two; they are regression values.
        (round_tube(244.5, 10), 355, 4000, {"χz": 0.7669, "capacity": 2006.4e3}),
        (european_box(200, 200, 5, False), 355, 4000, {"class": 4, "Aeff": 3487.1, "capacity": 950.3e3}),
    ],
)
def test_en_buckling(section, fy, length, expected):
    steps = resistance(EN, "flexural buckling", section, length, 210e3, fy=fy)
    assert {symbol: steps[symbol] for symbol in expected} == pytest.approx(expected, rel=0.003)


def test_en_cross_sections_and_partial_factors():
    bar, code = (round_tube(244.5, 10, True), 4000, 210e3), En1993(1, 1, 1.05, 1.1, 1.25)
    assert resistance(EN, "cross-section", *bar, fy=275)["capacity"] == pytest.approx(2026.8e3, rel=0.003)
    assert resistance(code, "tension yield", *bar, fy=355)["capacity"] == pytest.approx(2616.4e3 / 1.05, rel=0.003)
    assert resistance(code, "flexural buckling", *bar, fy=275)["capacity"] == pytest.approx(1836.5e3 / 1.1, rel=0.003)
    holed = resistance(code, "tension rupture", *bar, fy=355, fu=510, net_area_ratio=0.8)
    assert holed["capacity"] == pytest.approx(0.9 * 0.8 * 7367 * 510 / 1.25, rel=1e-4)
    assert resistance(code, "tension rupture", *bar, fy=355, fu=510)["capacity"] == np.inf
    assert np.isnan(resistance(EN, "cross-section", round_tube(323.9, 5), 1, 210e3, fy=355)["capacity"])


@pytest.mark.parametrize(
    ("section", "fy", "chi"),
    [
        (round_tube(100, 10, True), 460, 0.7253),
        (round_tube(100, 10, True), 355, 0.6656),
        (i_section(8450, 39.5, 400, 180, 14, 13.5, 21), 235, 0.5970),
        (solid_round(30), 460, 0.5399),
        (i_section(9e4, 110, 500, 420, 60, 110, 15), 235, 0.4671),
    ],
)
def test_en_curves_at_unit_slenderness(section, fy, chi):
    length = np.pi * np.sqrt(210e3 / fy) * section.r_minor
    assert resistance(EN, "flexural buckling", section, length, 210e3, fy=fy)["χz"] == pytest.approx(chi, abs=1e-4)


@pytest.mark.parametrize(
    ("fy", "Cc", "stresses"), [(36, 126.1, (18.35, 12.98, 6.64, 3.73)), (50, 107.0, (24.35, 14.71, 6.64, 3.73))]
)
def test_aisc_1989(fy, Cc, stresses):
    found = [
        resistance(AiscAsd1989(), "flexural buckling", Section(1, 1, 1), s, 29e3, fy=fy) for s in (50, 100, 150, 200)
    ]
    assert [each["Fa"] for each in found] == pytest.approx(stresses, abs=0.006)
    assert found[0]["Cc"] == pytest.approx(Cc, abs=0.05)


@pytest.mark.parametrize(
    ("size", "hot", "area", "major", "minor"),
    [
        ((70, 70, 5), True, 12.7, 88.5, 88.5),
        ((70, 70, 5), False, 12.4, 84.6, 84.6),
        ((200, 200, 8), False, 59.2, 3570, 3570),
        ((200, 100, 8), True, 44.8, 2230, 739),
    ],
)
def test_hollow_sections_match_the_tables(size, hot, area, major, minor):
    s = european_box(*size, hot)
    found = s.area / 1e2, s.area * s.r_major**2 / 1e4, s.area * s.r_minor**2 / 1e4
    assert found == pytest.approx((area, major, minor), rel=0.005)
