"""Published answers are from the AISC Design Examples v16.0 and those in docs/explanation/verification.md."""

import numpy as np
import pytest

from fea.checks import Bars
from fea.codes.aisc360 import Aisc360
from fea.codes.aisc_asd_1989 import AiscAsd1989
from fea.codes.bending import OUT_OF_RANGE, Diagram, bends, interaction
from fea.codes.en1993_bending import uniform_factor
from fea.moduli import elastic_moduli, plastic_moduli, twisting_constants
from fea.sections import Family, Section, nominal, round_tube, solid_round, solid_square, stack
from tests.fea.test_codes import EN, named
from trussopt.model.catalogs import _built_in
from trussopt.model.catalogs.european import european_box

LRFD, ASD, BOTH = Aisc360(True), Aisc360(False), "axial force and bending"
SHS = european_box(100, 100, 5, hot=True)
IPE_500 = Section(11552, 204.3, 43.06, 500, 200, 10.2, 16, 21, Family.I)


def worked(rule, bars, N, major, minor=None):
    found = interaction(rule, bars, N, major, minor or Diagram())
    return {each.name: {step.symbol: float(step.value) for step in each.steps} for each in found}


def uniform(M, shear=0.0):
    return Diagram(M, M, M, shear)


def aisc(name, length, N=0.0, Mx=1.0, My=0.0, rule=LRFD, check=BOTH):
    """In kips, with the given moments in kip-ft."""
    return worked(rule, Bars(named(name), length, 29000.0, fy=50.0), N, uniform(12 * Mx), uniform(12 * My))[check]


def steel(section, length=2700.0, **more):
    return Bars(section, length, 210e3, fy=355.0, **more)


@pytest.mark.parametrize(
    ("section", "plastic", "elastic"),
    [
        (named("HSS10X6X3/16"), (18.0, 12.7), (14.9, 11.4)),
        (named("HSS6.000X0.500"), (14.3, 14.3), (10.4, 10.4)),
        (named("W10X33"), (38.8, 14.0), (35.0, 9.20)),
        (SHS, (66.4e3, 66.4e3), (55.9e3, 55.9e3)),
        (IPE_500, (2194e3, 335.9e3), (1928e3, 214.2e3)),
        (solid_round(6.0), (36, 36), (21.206, 21.206)),
        (solid_square(6.0), (54, 54), (36, 36)),
    ],
)
def test_moduli_against_tables(section, plastic, elastic):
    assert plastic_moduli(section) == pytest.approx(plastic, rel=0.005)
    assert elastic_moduli(section) == pytest.approx(elastic, rel=0.005)


def test_aisc_f7b_noncompact_flange():
    found = aisc("HSS10X6X3/16", 252)
    assert (found["Mcx"] / 12, found["Lp"], found["Lr"]) == pytest.approx((59.7, 210, 5580), rel=0.01)
    assert twisting_constants(named("HSS10X6X3/16"))[0] == pytest.approx(73.8, rel=0.01)


def test_aisc_f8b_slender_flange():
    assert aisc("HSS8X8X3/16", 252)["Mcx"] / 12 == pytest.approx(45.4, rel=0.01)


@pytest.mark.parametrize(
    ("name", "length", "Cb", "Mc"),
    [("W18X50", 12, 1, 379), ("W18X50", 140, 1.01, 305), ("W18X50", 210, 1.30, 288), ("W21X48", 12, 1, 398)],
)
def test_aisc_f1_and_f3_beams(name, length, Cb, Mc):
    assert Cb * aisc(name, length)["Mcx"] / 12 == pytest.approx(Mc, rel=0.01)


def test_aisc_h4():
    """The example has Cb = 1.14, where the check has 1."""
    found = aisc("W10X33", 168, -30.0, 90.0, 12.0)
    assert (found["B1x"], found["B1y"], found["Pc,c"]) == pytest.approx((1.02, 1.09, 253), rel=0.01)
    assert (1.14 * found["Mcx"] / 12, found["Mcy"] / 12) == pytest.approx((137, 52.5), rel=0.01)
    assert aisc("W10X33", 168, -30.0, 90 / 1.14, 12.0)["utilisation"] == pytest.approx(0.979, rel=0.01)


def test_aisc_h1_reaches_one_on_both_lines():
    capacity = aisc("HSS6X6X3/8", 100)
    for p, m in (0.1, 0.95), (0.2, 0.9), (0.6, 0.45):
        found = aisc("HSS6X6X3/8", 100, p * capacity["Pc,t"], m * capacity["Mcx"] / 12)
        assert found["utilisation"] == pytest.approx(1)
    found = aisc("HSS6X6X3/8", 100, -50.0, rule=ASD)
    assert found["B1x"] == pytest.approx(1 / (1 - 80 / found["Pe1x"]))
    assert found["Mcx"] == pytest.approx(capacity["Mcx"] / 0.9 / 1.67)


@pytest.mark.parametrize(
    ("name", "symbol", "expected"),
    [("HSS6X4X3/8", "Vcx", (93.6, 62.3)), ("HSS16.000X0.375", "Vcx", (232, 155)), ("W21X48", "Vcy", (189, 126))],
)
def test_aisc_g4_to_g6_shear(name, symbol, expected):
    found = [aisc(name, 192, My=1.0, rule=rule, check="shear")[symbol] for rule in (LRFD, ASD)]
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("ratio", "stress"), [(100, 0.021 * 290 + 50), (200, 0.33 * 145)])
def test_aisc_thin_round_tubes(ratio, stress):
    tube = round_tube(20.0, 20 / ratio)
    found = worked(LRFD, Bars(tube, 100.0, 29000.0, fy=50.0), 0.0, uniform(1.0))[BOTH]
    assert found["Mnx"] == pytest.approx(stress * elastic_moduli(tube)[0])


def test_aisc_counts_on_the_design_wall():
    full, reduced = (worked(LRFD, steel(each), 0.0, uniform(1.0))[BOTH]["Mnx"] for each in (SHS, nominal(SHS)))
    assert reduced == pytest.approx(0.93 * full)


def test_en_square_tube_by_hand():
    found = worked(EN, steel(SHS), -250e3, Diagram(-6e6, -6e6, 3e6))
    member = found["buckling with bending"]
    assert (member["Cmy"], member["kyy"], member["(6.61)"]) == pytest.approx((0.5, 0.6856, 0.6938), rel=0.003)
    assert found[BOTH]["MN,y,Rd"] == pytest.approx(19.17e6, rel=0.003)


def test_en_published_i_section():
    """The example gives Nb,y 3507 kN, λy 0.12 and Mb,Rd 581 kNm; this section and these lengths are made to match."""
    section = IPE_500._replace(area=3507e3 / 355, web=14.0)
    bars = steel(section, 0.12 * np.pi * np.sqrt(210e3 / 355) * section.r_major)
    Mb = worked(EN, bars, 0.0, uniform(1.0))["buckling with bending"]["Mb,Rd"]
    found = worked(EN, bars, -127e3, uniform(356 / 581 * Mb))["buckling with bending"]
    assert (found["kyy"], found["(6.61)"]) == pytest.approx((0.997, 0.647), rel=0.003)


def test_en_critical_moment_is_no_more_than_for_a_uniform_moment():
    """IPE 500 over 6 m, from the tabulated Iz 2142 cm⁴, It 89.29 cm⁴ and Iw 1.249 dm⁶."""
    euler = np.pi**2 * 210e3 * 2142e4 / 6000**2
    arm = np.sqrt(1.249e12 / 2142e4 + 80.77e3 * 89.29e4 / euler)
    found = worked(EN, steel(IPE_500, 6000.0), 1e3, uniform(1e8))["lateral-torsional buckling"]
    assert found["Mcr"] == pytest.approx(1.683 * euler * (np.hypot(arm, 411.25) - 411.25), rel=0.005)
    assert found["Mcr"] < euler * arm
    assert found["αLT"] == 0.34


@pytest.mark.parametrize(
    ("moments", "Cm"),
    [
        *(((1, psi, (1 + psi) / 2), max(0.4, 0.6 + 0.4 * psi)) for psi in (1, 0.3, 0, -0.4, -1)),
        ((-1, -0.5, 0.75), 0.7),
        ((0.5, -1, 0.75), 0.75),
        ((0, 0, -1), 0.95),
        ((-0.5, 0, 1), 0.925),
        ((-0.5, 0.125, 1), 0.9375),
        ((0.5, -0.25, 1), 0.975),
    ],
)
def test_en_table_b3(moments, Cm):
    assert uniform_factor(Diagram(*moments)) == pytest.approx(Cm)


@pytest.mark.parametrize("n", [0.0, 0.1, 0.5, 0.9])
def test_en_sections_reach_one_where_the_code_does(n):
    tube, box = round_tube(114.3, 5.0), european_box(150, 100, 8, hot=True)
    M = (1 - n**1.7) * 355 * plastic_moduli(tube)[0]
    found = worked(EN, steel(tube), n * 355 * tube.area, uniform(0.6 * M), uniform(-0.8 * M))
    assert found[BOTH]["utilisation"] == pytest.approx(1)
    p = 6 if n > 0.8 else 1.66 / (1 - 1.13 * n**2)
    a = [min(0.5, 1 - 2 * side * 8 / box.area) for side in (100, 150)]
    My, Mz = (min(1, (1 - n) / (1 - a[i] / 2)) * 355 * plastic_moduli(box)[i] / 2 ** (1 / p) for i in range(2))
    assert worked(EN, steel(box), n * 355 * box.area, uniform(My), uniform(Mz))[BOTH]["utilisation"] == pytest.approx(1)


def test_en_slender_walls_and_high_shear():
    third, fourth = (european_box(200, 200, t, hot=True) for t in (5.6, 4))
    found = worked(EN, steel(third), -1e5, uniform(2e7))[BOTH]
    assert found["class"] == 3
    assert found["utilisation"] == pytest.approx((1e5 / third.area + 2e7 / elastic_moduli(third)[0]) / 355)
    lam = 47 / (28.4 * np.sqrt(235 / 355) * 2)
    inertia = fourth.area * fourth.r_major**2 - 2 * (1 - (lam - 0.22) / lam**2) * 188 * 4 * 98**2
    assert worked(EN, steel(fourth), 0.0, uniform(1.0))[BOTH]["My,Rk"] == pytest.approx(3.55 * inertia, rel=1e-3)
    found = worked(EN, steel(SHS), 0.0, uniform(1e7, 0.75 * SHS.area / 2 * 355 / np.sqrt(3)))
    assert (found["shear"]["utilisation"], found[BOTH]["utilisation"]) == pytest.approx(
        (0.75, 1e7 / 0.75 / 23.56e6), 1e-3
    )


def test_allowable_stresses():
    bars = Bars(solid_square(60.0), 2000.0, 70e3, allowable_tension=150.0, allowable_compression=100.0)
    euler = np.pi**2 * 70e3 * 60**4 / 12 / 2000**2
    assert worked(None, bars, -72e3, uniform(1e6))[BOTH]["utilisation"] == pytest.approx(
        (20 + 1e6 / 36e3 / (1 - 72e3 / euler)) / 100
    )
    assert worked(None, bars, 72e3, uniform(1e6), uniform(8e5))[BOTH]["utilisation"] == pytest.approx(70 / 150)


def test_loads_along_the_member_count_at_their_worst():
    varying = interaction(EN, steel(SHS), -2e5, uniform(5e6)._replace(pull=5e4, push=5e4), Diagram())
    worst = interaction(EN, steel(SHS), -2.5e5, uniform(5e6), Diagram())
    assert [each.utilization for each in varying] == [each.utilization for each in worst]


@pytest.mark.parametrize("rule", [EN, LRFD, ASD])
def test_every_section_is_finite_rises_with_the_moment_and_fails_with_its_axial_force(rule):
    stock = [_built_in(name).sections.scaled(25.4**2) for name in ("w", "hss-rect", "hss-round")]
    sections = stack([*stock, _built_in("shs-cold").sections, solid_round(40.0), solid_square(40.0)])
    bars = steel(sections.take(np.s_[:, None, None]), 4000.0, fu=400.0, net_area_ratio=0.8)
    N = np.array([-30, -1.001, -0.5, 0, 0.5, 1.001, 30])[:, None]
    least = [
        np.nan_to_num(np.min([each.capacity for each in rule.resistances(bars) if each.sense == sense], 0), nan=1.0)
        for sense in (1, -1)
    ]
    M = np.array([0, 0.01, 0.3, 3]) * 355 * elastic_moduli(bars.section)[1]
    for minor in Diagram(), uniform(M / 3):
        found = interaction(rule, bars, N * np.where(N > 0, *least), Diagram(-M, -M, M / 2, M / 700), minor)
        worst = np.max(np.broadcast_arrays(*(each.utilization for each in found)), axis=0)
        assert np.isfinite(worst).all()
        assert (worst[:, [0, 1, 5, 6]] > 1).all()
        assert (np.diff(worst) >= 0).all()
        covered = worst[:, 3, 0] < OUT_OF_RANGE
        assert (worst[covered, 2:5, 0] < 1).all()
        assert covered.mean() > 0.95


def test_what_is_not_covered():
    sections = stack([Section(1.0, 1.0, 1.0), SHS, IPE_500])
    assert [bends(rule, sections).tolist() for rule in (EN, None, AiscAsd1989())] == [[0, 1, 1], [0, 1, 0], [0, 0, 0]]
    for rule, section in (EN, round_tube(500.0, 5.0)), (LRFD, round_tube(500.0, 1.0)), (None, Section(1.0, 1.0, 1.0)):
        assert interaction(rule, steel(section), 1.0, uniform(1.0), Diagram())[0].utilization == OUT_OF_RANGE


def test_an_i_under_two_moments_can_tip_without_any_compression():
    bars, moments = steel(IPE_500, 9000.0), (uniform(1.2e8), uniform(5e7))
    pushed, free = (max(each.utilization for each in interaction(EN, bars, N, *moments)) for N in (-1.0, 0.0))
    assert free == pytest.approx(pushed, rel=1e-4)
