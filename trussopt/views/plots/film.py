"""A plot as a looping GIF."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from trussopt.views.plots.canvas import Film

STEPS, MILLISECONDS, DPI = 8, 80, 80  # steps from one end of the motion to the other


def save_film(figure: Figure, film: Film, path: Path) -> None:
    """All frames share a layout and a palette, so each holds only what has moved."""
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    if figure.get_layout_engine():
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    shares, frames = -np.cos(np.linspace(0, np.pi, STEPS + 1)), []
    for share in shares if film.swings else (1 + shares) / 2:
        for step in film.steps:
            step(share)
        canvas.draw()
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = frames[-1].quantize(16 if film.swings else 64, Image.Quantize.FASTOCTREE)  # a mode has no colour bar
    colours = np.reshape(palette.getpalette() or (), (-1, 3))
    colours[colours.min(axis=1) >= 248] = 255  # paper stays white
    palette.putpalette(colours.ravel().tolist())
    first, *others = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames[::-1])
    first.save(path, "GIF", save_all=True, append_images=others + others[-2::-1], duration=MILLISECONDS, loop=0)
