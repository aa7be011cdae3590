import io
import re

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from tests.models import SI, STEEL, bar, triangle
from trussopt import InputError, analyze, generators, load, plot
from trussopt.reading.display import Display
from trussopt.reading.units import Units
from trussopt.views import plots
from trussopt.views.plots.drafting.aspects import aspects

COMMON = {"units": SI, "materials": STEEL, "defaults": {"area": 1e-3}, "cases": {"own": {"self_weight": True}}}


def words(*figures):
    return [text.get_text() for figure in figures for text in figure.axes[0].texts]


def inked(text):
    """The box round its glyphs, in points, as matplotlib sets them."""
    points = TextPath((0, 0), text.get_text().replace("$", r"\$"), prop=text.get_fontproperties()).vertices
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    turn = Affine2D().translate(-(left + right) / 2 * (text.get_ha() == "center"), 0).rotate_deg(text.get_rotation())
    return turn.transform([(left, bottom), (right, bottom), (right, top), (left, top)]) + text.get_position()


def assert_prints(figure):
    size, texts = figure.get_size_inches(), figure.axes[0].texts
    assert (size <= [7.11, 9]).all()
    assert min(text.get_fontsize() for text in texts) >= 6.5
    boxes = np.array([inked(text) for text in texts])
    low, high = boxes.min(axis=1), boxes.max(axis=1)
    assert (low >= 0).all()
    assert (high <= 72 * size).all()
    for i, j in np.argwhere(np.triu((low[:, None] < high).all(axis=2) & (high[:, None] > low).all(axis=2), 1)):
        assert not Path(boxes[i][[0, 1, 2, 3, 0]]).intersects_path(Path(boxes[j][[0, 1, 2, 3, 0]])), (
            texts[i],
            texts[j],
        )


def nearest_member(figure, text, truss):
    """Found from the picture alone: the nodes are the dots, which come in their order."""
    nodes = next(line for line in figure.axes[0].lines if line.get_markersize() == 2.4).get_xydata()
    start, span = nodes[truss.members[:, 0]], truss.across(nodes)
    offsets = inked(text).mean(axis=0) - start
    along = ((offsets * span).sum(axis=1) / (span**2).sum(axis=1)).clip(0, 1)
    return np.linalg.norm(offsets - along[:, None] * span, axis=1).argmin()


def test_a_plane_truss_has_its_dimensions_sections_and_labels_each_in_place():
    groups = {"top": {"section": "SHS 100x100x5", "catalog": "shs-hot"}, "bottom": {"area": 1.5e-3}}
    record = analyze(generators.pratt(18, 2.4, 6, end_depth=1.5).model(**COMMON, groups=groups), 0).record
    brief, (sections, labels, forces) = record.model.brief, plots.drawings(record)
    assert words(sections).count("3") == 6
    assert {"18", "2.4", "1.5", "SHS 100x100x5 hot finished: top", "1500 mm²: bottom", "roller"} <= set(words(sections))
    marks = [each for each in sections.axes[0].texts if each.get_text() in "ABC"][:25]
    found = {nearest_member(sections, each, brief.truss): each.get_text() for each in marks}
    assert found == {
        m: {"top": "A", "bottom": "B"}.get(brief.groups[g].name, "C") for m, g in enumerate(brief.group_of)
    }
    numbers = [each for each in labels.axes[0].texts if each.get_text().isdecimal()]
    assert {nearest_member(labels, each, brief.truss): each.get_text() for each in numbers} == dict(
        enumerate(brief.member_labels)
    )
    assert set(brief.truss.labels) <= set(words(labels))
    for figure in sections, labels, forces:
        assert_prints(figure)


def test_forces_are_those_of_statics_in_the_unit_shown():
    cases = {"snow": {"loads": [[3, 0, -30e3]]}, "wind": {"loads": [[3, 0, 6e3]]}, "pull": {"loads": [[2, 1e3, 0]]}}
    record = analyze(triangle(cases=cases, display={"force": "kN"}), 0).record
    figure, truss = plots.offscreen(record, "forces"), record.model.brief.truss
    values = [each for each in figure.axes[0].texts if each.get_text()[0] in "+−"]
    found = {(nearest_member(figure, each, truss), each.get_text()) for each in values}
    assert found == {(0, "+20"), (0, "−4"), (1, "+5"), (1, "−25"), (2, "+5"), (2, "−25")}
    assert {"tension, reverses", "compression, reverses"} <= set(words(figure))
    alone = words(plots.offscreen(record, "forces", case="pull"))
    assert {"Axial forces (kN): case pull", "+1", "0", "tension", "no force"} <= set(alone)
    assert "compression" not in alone


def test_a_moving_load_is_enveloped_and_a_slack_tie_says_so():
    """One axle on four panels, 45° diagonals: the second has a shear of +P/2 or −P/4."""
    moving = {"path": [f"B{i}" for i in range(5)], "axles": [[0, 100]]}
    record = analyze(generators.pratt(8, 2, 4).model(**COMMON | {"cases": {"axle": {"moving": moving}}}), 0).record
    for options in {}, {"case": "axle"}:
        assert {f"+{50 * 2**0.5:.4g}", f"−{25 * 2**0.5:.4g}"} <= set(
            words(plots.offscreen(record, "forces", **options))
        )
    assert words(plots.offscreen(analyze("braced-bay", 0).record, "forces", case="east")).count("slack") == 3 + 1


def test_every_member_of_a_space_truss_is_labelled_in_some_view():
    record = analyze(generators.lattice_tower(6, 2, 1.5, 3).model(**COMMON | {"cases": {}}), 0).record
    sections, *labels = plots.drawings(record)
    assert {*record.model.brief.member_labels, *record.model.brief.truss.labels} <= set(words(*labels))
    assert {"Elevation from +x", "Plan at z = 4 m"} <= set(words(*labels))
    for figure in sections, *labels:
        assert_prints(figure)


def test_stays_do_not_dwarf_their_mast():
    truss = load("mast").record.brief.truss
    *faces, stays = aspects(truss, Display(Units(**SI)))
    assert (len(faces), len(stays.members), stays.apart) == (3, 6, True)
    assert sorted({*np.concatenate([each.members for each in (*faces, stays)])}) == list(range(len(truss.members)))


def test_long_labels_cut_a_truss_into_strips_and_what_is_left_out_is_counted():
    frame = generators.warren(20, 2, 6)
    members = [[f"$member_{{{i}}}$ of span" + "x" * 200 * (i == 3), *rest] for i, *rest in frame.members]
    figure = plots.drawings(analyze(frame.model(**COMMON, members=members), 0).record)[1]
    assert_prints(figure)
    assert any(each.startswith("Elevation, part 2 of") for each in words(figure))
    assert {row[0] for row in members} - set(words(figure)) == {members[2][0]}
    assert f"1 of the {len(members)} members" in " ".join(words(figure))


def test_a_dense_truss_says_what_it_lacks_and_its_file_is_small_and_repeatable():
    record = analyze(generators.pratt(900, 20, 900).model(**COMMON), 0).record
    files = []
    for figure in plots.offscreen(record, "forces"), plots.offscreen(record, "forces"):
        with rc_context({"svg.hashsalt": "fixed"}):
            figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None})
        files.append(buffer.getvalue())
    assert files[0] == files[1]
    assert len(files[0]) < 60_000 + 40 * 3601  # the glyphs, and two points a member
    assert re.search("Greatest compression .* Only spot values", " ".join(words(figure)))


def test_what_cannot_be_drawn_is_refused():
    assert len(plots.drawings(analyze(bar()).record)) == 2
    with pytest.raises(InputError, match="no load cases"):
        plot(bar(), "forces")
    with pytest.raises(InputError, match="did you mean 'snow'"):
        plot(triangle(), "forces", case="snw")
    with pytest.raises(InputError, match="takes no `ax`"):
        plot(triangle(), "drawing", ax=Figure().add_subplot())
