"""A vessel in section along its axis."""

import numpy as np

from trussopt.reading.display import figure
from trussopt.tasks.parts.part import PartRecord
from trussopt.views.plots.sketches.paper import WIDTH, Paper
from trussopt.views.tables.orders import HEADS

LONGEST, TALLEST, AXIS = 5.0, 1.55, 1.68


def draw(paper: Paper, part: PartRecord) -> str:
    sizes = part.derived | part.design
    scale = min(LONGEST / sizes["overall_length"], TALLEST / sizes["outside_diameter"])
    R, half = scale * sizes["inside_diameter"] / 2, scale * sizes["shell_length"] / 2
    th, ts = scale * sizes["head_thickness"], scale * sizes.get("shell_thickness", 0.0)
    middle, reach, outside = WIDTH / 2, scale * sizes["overall_length"] / 2, R + max(th, ts)
    inner, outer = (scale * profile(part, offset) + half for offset in (0.0, sizes["head_thickness"]))
    wall = np.r_[inner[::-1].conj(), inner, outer[::-1], outer.conj()]
    for way in -1, 1:
        paper.shapes([np.column_stack([middle + way * wall.real, AXIS + wall.imag])], "0.45", 0.7)
        if half:
            paper.box(middle - half, AXIS + way * R, 2 * half, way * ts, "0.45", weight=0.7)
        paper.line((middle + way * half, AXIS - R), (middle + way * half, AXIS + R), linestyle=(0, (4, 3)))
    paper.axis((middle - reach - 0.08, AXIS), (middle + reach + 0.08, AXIS))
    for way, radius, name in (-1, R, "inside"), (1, outside, "outside"):
        x, text = middle + way * half, f"Ø{paper.size(f'{name}_diameter')} {name}"
        paper.upright((x, AXIS - radius), (x, AXIS + radius), middle + way * (reach + 0.3), text)
    # However thin the vessel, the other lettering stays beyond the ends of the two diameters' texts.
    below, above = AXIS - max(outside, 0.45), AXIS + max(outside + 0.2, 0.75)
    if half:
        left, right = ((middle + way * half, AXIS - outside) for way in (-1, 1))
        paper.across(left, right, below - 0.26, paper.size("shell_length"), clear=reach - half)
    overall = f"{figure(sizes['overall_length'], 5)} overall"
    paper.across((middle - reach, AXIS), (middle + reach, AXIS), below - 0.26 * (1 + bool(half)), overall)
    at = outer[np.abs(outer.imag - 0.85 * (R + th)).argmin()]
    x, way = middle - at.real, -1 if reach < 1.9 else 1
    paper.leader((x, AXIS + at.imag), (x + 0.12 * way, above), f"heads {paper.size('head_thickness')}", way)
    if half:
        x = middle + 0.4 * half
        paper.leader((x, AXIS + R + ts), (x + 0.12, above), f"shell {paper.size('shell_thickness')}", 1)
    radii = "".join(f", {k} R{figure(sizes[f'{k}_radius'])}" for k in ("crown", "knuckle") if f"{k}_radius" in sizes)
    return f"Heads {HEADS[part.inputs['head']]}, {figure(sizes['head_depth'])} deep inside{radii}."


def profile(part: PartRecord, offset: float) -> np.ndarray:
    """Half of a head, `offset` outside its inner face, from the axis to the rim, as depth + i × radius."""
    R, depth = part.design["inside_diameter"] / 2, part.derived["head_depth"]
    if "crown_radius" not in part.derived:
        angle = np.linspace(0, np.pi / 2, 60)
        normal = R * np.cos(angle) + 1j * depth * np.sin(angle)
        return depth * np.cos(angle) + 1j * R * np.sin(angle) + offset * normal / np.abs(normal)
    L, r = part.derived["crown_radius"], part.derived["knuckle_radius"]
    joint = np.arcsin((R - r) / (L - r))
    crown = depth - L + (L + offset) * np.exp(1j * np.linspace(0, joint, 30))
    return np.r_[crown, 1j * (R - r) + (r + offset) * np.exp(1j * np.linspace(joint, np.pi / 2, 30))]
