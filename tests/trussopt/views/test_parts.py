"""A part's sketch, tables and report."""

import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from trussopt import Spring, Vessel, WeldedBeam
from trussopt.views import plots
from trussopt.views.plots.sketches.vessel import profile
from trussopt.views.report.contents import report_of

SPRING, VESSEL = {"max_load": "1234 N", "min_load": "123.4 N"}, {"pressure": "1 bar", "allowable_stress": "138 MPa"}
BEAM = {"load": "10 kN", "allowable_shear": "90 MPa", "allowable_bending": "160 MPa"}


def spring(d, D, n, free, **more):
    sizes = {"wire_diameter": f"{d} mm", "mean_diameter": f"{D} mm", "free_length": f"{free} mm"}
    return Spring(**SPRING | more).check(**sizes, active_coils=n)


def vessel(head, *sizes):
    names = "inside_diameter", "shell_length", "shell_thickness", "head_thickness"
    return Vessel(**VESSEL, head=head).check(**{name: f"{x} mm" for name, x in zip(names, sizes, strict=True)})


def beam(length, *sizes):
    names = "weld_size", "weld_length", "depth", "width"
    return WeldedBeam(**BEAM, length=f"{length} mm").check(**{k: f"{x} mm" for k, x in zip(names, sizes, strict=True)})


@pytest.mark.parametrize(
    ("make", "sizes"),
    [
        (spring, (0.5, 4, 200, 400)),
        (spring, (3.12345, 120.123, 1.3, 14.3456)),
        (vessel, ("ellipsoidal", 100.123, 30_000, 4, 4)),
        (vessel, ("torispherical", 1234.5, 20, 60, 90)),
        (vessel, ("hemispherical", 1000, 0, 8, 8)),
        (beam, (5000, 3.123456789, 12, 20, 5)),
        (beam, (50, 30.1234, 900, 50, 50)),
        (beam, (50, 6.12345, 5, 50, 45)),
    ],
)
def test_lettering_stays_apart_and_on_the_paper_at_extreme_proportions(make, sizes):
    figure = plots.offscreen(make(*sizes).record)
    renderer, ax = FigureCanvasAgg(figure).get_renderer(), figure.axes[0]
    boxes = [text.get_window_extent(renderer) for text in ax.texts]
    paths = [ax.transData.transform_path(line.get_path()) for line in ax.lines]
    assert len(boxes) >= 5
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert not any(path.intersects_bbox(box, filled=False) for path in paths for box in boxes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_spring_is_drawn_to_its_proportions_with_its_loads():
    ax = plots.offscreen(spring(2, 20, 10, 75, ends="squared", max_load="81 N", min_load="20.25 N").record).axes[0]
    coils = [each.get_paths() for each in ax.collections if len(each.get_paths()) == 12]  # the turns at back and front
    spans = [
        np.ptp(np.vstack([p.vertices for p in a + b]), axis=0) for a, b in zip(coils[::2], coils[1::2], strict=True)
    ]
    assert [22 * height / width for width, height in spans] == pytest.approx([75, 65, 35, 26], rel=0.005)
    assert {"Ø22", "75", "65", "35", "26", "L2: F2 = 81 N"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("head", "volume"), [("hemispherical", np.pi / 12), ("ellipsoidal", np.pi / 24), ("torispherical", 0.081)]
)
def test_a_head_is_drawn_with_its_tabulated_volume(head, volume):
    points = profile(vessel(head, 1000, 500, 3, 3).record, 0.0) / 1000
    assert -np.pi * np.diff(points.real) @ (points.imag[1:] ** 2 + points.imag[:-1] ** 2) / 2 == pytest.approx(
        volume, rel=0.005
    )


def test_digits_are_kept_where_they_matter():
    part = spring(2.22531, 20, 10, 1234.5, max_free_length="1234.49 mm")
    order, _, limits, *_ = report_of(part.record).chapters[0].sheets
    shown = [{row[0]: [sheet.text(cell) for cell in row[1:]] for row in sheet.rows} for sheet in (order, limits)]
    assert [shown[0][name][0] for name in ("wire diameter", "free length", "mass")] == ["2.22531", "1234.5", "23.02"]
    assert shown[1]["free length"] == ["1234.5", "1234.49", "mm", "1.000008"]


def test_the_title_block_reaches_the_report():
    block = report_of(spring(2, 20, 10, 75, project="Pump house", revision=2).record).title_block
    assert block == {"project": "Pump house", "author": "", "checker": "", "revision": "2"}
