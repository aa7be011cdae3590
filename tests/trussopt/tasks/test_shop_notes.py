"""What the checks rely on reaches the drawing, the DXF and the exports; and a joint's working can be followed."""

from math import radians, sin, sqrt

import ezdxf
import pytest

import trussopt
from tests.pages import triangle
from trussopt.tasks.shop_notes import shop_notes
from trussopt.views.tables import inputs, working

STEEL = {"steel": {"E": "200 GPa", "density": 7850, "fy": "345 MPa", "fu": "450 MPa"}}


@pytest.fixture(scope="module")
def roof():
    return trussopt.analyze("roof", modes=0)


def test_every_offset_joint_reaches_the_shop(roof, tmp_path):
    offset = [joint for joint in roof.joints if (joint.eccentricity or 0) > 1e-3]
    for name in "roof.dxf", "roof.csv":
        roof.export(tmp_path / name)
    texts = [
        " ".join(each.dxf.text for each in ezdxf.readfile(tmp_path / "roof.dxf").modelspace().query("TEXT")),
        (tmp_path / "roof.csv").read_text(encoding="utf-8"),
        " ".join(each.get_text() for each in trussopt.plot(roof, "drawing", labels=False).axes[0].texts),
    ]
    assert offset
    assert all(f"e {1000 * joint.eccentricity:.3g} mm" in text for joint in offset for text in texts)


def test_restraint_connectors_and_bolts_are_noted():
    ends = {"connection": "bolted", "hole": "18 mm", "connector_spacing": "0.6 m"}
    groups = {"tie": {"section": "2L3X3X1/4X3/8", **ends}, "rafter": {"section": "HSS4X2X1/4"}}
    model = triangle(materials=STEEL, defaults={}, groups=groups, braced=["apex"], limits={"code": "aisc-360-lrfd"})
    assert shop_notes(trussopt.analyze(model).record, 9) == [
        "Hold the truss out of its plane at the supports and at nodes apex.",
        "tie: each piece is two angles back to back, joined at most 600 mm apart.",
        "tie: 2 or more bolts in line at each end, in holes of 18 mm.",
        "rafter: the section's depth lies in the plane of the truss.",
    ]
    assert inputs.supports(model.record).rows[-1] == ("apex", "held out of the plane")


def test_a_gap_joints_resistance_follows_from_its_working(roof):
    joint = next(each for each in roof.joints if each.kind == "N, gap")
    check = next(each for each in joint.checks if each.name == "joint resistance")
    v = {row[0]: row[2] for row in working.working(check, roof.model.record.display).rows}
    newtons = 8.9 * v["knK"] * v["fy0"] * v["t0"] ** 2 * sqrt(v["γ"]) * v["βK"] / sin(radians(v["θ"]))
    assert v["as K: chord face"] == pytest.approx(newtons / 1000)


def test_a_failure_names_the_group_that_can_grow_no_more():
    result = trussopt.optimize(triangle(defaults={"allowable_compression": "10 MPa", "size": {"values": [1e-4, 1e-3]}}))
    assert "group rafter has the largest area that its `size` allows" in result.unmet[0]
