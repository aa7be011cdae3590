import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image, ImageSequence

from tests.models import triangle
from tests.pictures import overlaps
from trussopt import InputError, analyze, optimize, plot
from trussopt.views import plots
from trussopt.views.plots.curves import load_factor


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_deformed_shape_is_true_to_its_stated_scale():
    analysis = analyze(triangle(groups={"tie": {"area": 4e-3}}))
    figure, ax = plt.subplots()
    assert plot(analysis, ax=ax, scale=200, labels=True) is figure
    assert "×200" in ax.get_title()
    assert ax.get_aspect() == 1
    original, moved = (each for each in ax.collections if hasattr(each, "get_segments"))
    assert np.allclose(moved.get_segments()[1][1], [2, 1.5] + 200 * analysis.cases["snow"].displacements[3])
    assert np.allclose(original.get_segments()[1][1], [2, 1.5])
    assert moved.get_linewidths()[0] > moved.get_linewidths()[1]
    assert moved.get_colors()[0][0] > moved.get_colors()[0][2]  # tension is red
    assert len(ax.texts) == 6


def test_a_space_truss_gets_a_panel_for_each_case_or_mode():
    result = optimize("tower25")
    assert [ax.get_title()[:5] for ax in plot(result).axes[:2]] == ["twist", "sway:"]
    assert plot(result, mode=5).axes[0].get_title().startswith("mode 5")
    assert len(plot(result, "mode").axes) == 3
    assert "buckles at" in plot(result, "buckling").axes[0].get_title()
    assert plot(result, "convergence").axes[0].lines[-1].get_ydata()[0] == result.objective
    ax = plt.figure().add_subplot(projection="3d")
    plot(result, ax=ax, case="sway").canvas.draw()
    spans = [np.ptp(limits) for limits in (ax.get_xlim(), ax.get_ylim(), ax.get_zlim())]
    assert np.ptp(ax.get_box_aspect() / spans) < 1e-9


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"case": "snw"}, "did you mean 'snow'"),
        ({"colour": "stress"}, "did you mean 'color'"),
        ({"kind": "convergence"}, "no 'convergence' plot"),
        ({"mode": 9}, "no mode 9"),
    ],
)
def test_mistakes_are_named(options, words):
    with pytest.raises(InputError, match=words):
        plot(triangle(), **options)


def test_jupyter_shows_a_plot_once_wherever_it_is_in_a_cell(monkeypatch):
    """The inline backend shows the cell's value, and then the figures that are still open."""
    formatters = pytest.importorskip("IPython.core.formatters")
    monkeypatch.setattr("matplotlib.get_backend", lambda: "module://matplotlib_inline.backend_inline")
    earlier, last = plot(triangle()), plot(triangle())
    formatters.DisplayFormatter().format(last)
    assert plt.get_fignums() == [earlier.number]


@pytest.mark.parametrize(("top", "kind"), [([2, 3], "deformed"), ([2, 0.1], "buckling"), ([2, 40], "path")])
def test_long_titles_and_names_overlap_nothing(top, kind):
    name = "ULS 6.10b with leading snow drift on the north slope and wind from the west, pattern "
    model = triangle(
        title="Sports hall, main roof truss between gridlines C and D, with the plant deck hung beneath it " * 2,
        nodes=[[1, 0, 0], [2, 4, 0], [3, *top]],
        cases={f"{name}{k}": {"loads": [[3, k, -30]]} for k in range(6 if kind == "deformed" else 1)},
        second_order=kind == "path",
    )
    assert not overlaps(plots.offscreen(analyze(model, 0).record, kind))


def test_colours_tell_only_of_strength_where_it_is_checked():
    model = triangle(
        defaults={"area": 1e-3, "allowable_tension": 20e6 / 1.00002, "allowable_compression": 50e6, "profile": "round"},
        cases={"snow": {"loads": [[3, 0, -30e3]]}, "pull": {"loads": [[2, 1e3, 0]]}, "rain": {"loads": [[3, 0, -1]]}},
        limits={
            "slenderness": 460,
            "strength_cases": ["snow", "pull"],
            "displacement": [{"max": 1, "cases": ["rain"]}],
        },
    )
    record = analyze(model, 0).record
    figure = plots.offscreen(record)
    assert "highest utilisation 1.000020, LIMIT NOT MET" in figure.get_suptitle().replace("\n", " ")
    snow, pull, rain = (ax.collections[-1].get_colors() for ax in figure.axes[:3])
    assert snow[0][1] == 0  # red
    assert np.allclose(pull[1], figure.axes[3]._colorbar.cmap(0.0))  # idle, though slender
    assert np.ptp(rain[:, :3]) == 0  # grey
    assert "not checked" in figure.axes[2].get_title().replace("\n", " ")
    assert " mm, " in figure.axes[0].get_title().replace("\n", " ")
    assert plots.offscreen(record, case="rain").axes[1].get_ylabel().startswith("stress (MPa)")
    assert load_factor(0.99999) == "0.99999"


def test_a_mode_swings_to_both_sides_in_a_looping_gif(tmp_path):
    figure = plot(triangle(), mode=1, path=tmp_path / "mode.gif")
    with Image.open(tmp_path / "mode.gif") as image:
        assert image.info["loop"] == 0
        frames = [np.asarray(each.convert("RGB")).astype(int) for each in ImageSequence.Iterator(image)]
    assert (tmp_path / "mode.gif").stat().st_size < 200_000
    heights = [np.nonzero(each[..., 2] - each[..., 0] > 80)[0].min() for each in frames]  # of the apex
    assert heights[1:] == pytest.approx(heights[:0:-1])
    assert heights[0] + heights[len(frames) // 2] == pytest.approx(
        2 * heights[len(frames) // 4], abs=0.1 * np.ptp(heights)
    )
    assert np.ptp(heights) > 10
    top = int(figure.bbox.height - figure.axes[0].bbox.y1)
    assert all((each[:top] == frames[0][:top]).all() for each in frames)
    for options, words in ({"kind": "drawing"}, "does not move"), ({"scale": 0}, "no motion"):
        with pytest.raises(InputError, match=words):
            plot(triangle(), path=tmp_path / "still.gif", **options)
    assert not (tmp_path / "still.gif").exists()
