"""Lines, polylines and blocks of a DXF drawing, through ezdxf."""

import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from fea.arrays import Floats
from fea.errors import InputError
from trussopt.exchange.lines.dxf_out import INSUNITS, export as export
from trussopt.exchange.lines.geometry import as_draft
from trussopt.exchange.lines.joining import Lines
from trussopt.reading import ceilings
from trussopt.reading.extras import require
from trussopt.reading.text import decoded, is_marked, read_bytes
from trussopt.reading.wording import few

_ANNOTATION = {"TEXT", "MTEXT", "ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "HATCH", "POINT"}

Segments = tuple[Floats, list[str]]  # end points (m, 2, 3), and layers


def read_drawing(path: Path, warnings: list[str]) -> Lines:
    """The model space. Layers that are off or frozen are left out, as they are on the screen."""
    ezdxf = require("ezdxf", "dxf", "reading a DXF drawing")
    drawing, states_unit = _parse(ezdxf, path, warnings)
    walk = _Walk()
    try:
        walk.layers = {layer.dxf.name.casefold(): layer for layer in drawing.layers}
        segments, layers = walk.shown(*walk.collect(drawing.modelspace(), ()))
        code = drawing.header.get("$INSUNITS", 0) if states_unit else 0
    except (InputError, MemoryError):
        raise
    except Exception:  # ezdxf raises many kinds
        advice = "upgrade ezdxf, or else repair the drawing with AUDIT, or redraw this with plain lines"
        raise InputError(f"ezdxf {ezdxf.__version__} cannot read {walk.place}; {advice}") from None
    _check_curves(segments, walk.curves)
    left_out = few([f"{count:,} {what}" for what, count in walk.left_out.items()], 12)
    if not layers:
        raise InputError("there are no lines in its model space" + f", only {left_out}" * bool(left_out))
    if left_out:
        warnings.append(f"only straight, visible lines become members; these were left out: {left_out}")
    names = {name: decoded(name.encode(errors="surrogateescape"), path.name, warnings) for name in set(layers)}
    layers = [names[name] for name in layers]  # ezdxf keeps the bytes that are not in the declared encoding
    ends = np.arange(2 * len(layers)).reshape(-1, 2)
    return Lines(segments.reshape(-1, 3), ends, layers, INSUNITS.get(code), drawn=True)


def _parse(ezdxf: Any, path: Path, warnings: list[str]) -> tuple[Any, bool]:
    """The drawing, and whether it states a unit: ezdxf makes up a header for a file that has none."""
    data = read_bytes(path)
    text = None
    if is_marked(data) or re.match(rb"\s*0\s+SECTION[ \t]", data):  # as an editor left it
        text = "".join(line.rstrip() + "\n" for line in decoded(data, path.name, warnings).split("\n"))
    data = text.encode() if text else data
    if data.startswith(b"AC10"):
        raise InputError("this is a DWG file; save the drawing as DXF")
    if b"SECTION" not in data:
        raise InputError("not a DXF file: it has no SECTION")
    try:
        return ezdxf.read(io.StringIO(text)) if text else ezdxf.readfile(path), b"$INSUNITS" in data
    except MemoryError:
        raise
    except Exception as error:
        line = re.search(r"line:? (\d+)", str(error))
        where = f" near line {line[1]}" if line else "" if b"EOF" in data[-200:] else ", and seems cut short"
        raise InputError(
            f"the DXF file is damaged{where}, or ezdxf {ezdxf.__version__} cannot read it; save it again"
        ) from None


def _check_curves(segments: Floats, curves: list[tuple[str, Floats]]) -> None:
    """A curve between the ends of two lines was meant as a member."""
    if not curves or not len(segments):
        return
    from scipy.spatial import KDTree

    points = segments.reshape(-1, 3)
    if not np.isfinite(points).all():
        return
    tree, near = KDTree(points), 1e-4 * np.ptp(points, axis=0).max()
    for place, ends in curves:
        if np.linalg.norm(ends[1] - ends[0]) > near and (tree.query(ends)[0] <= near).all():
            raise InputError(
                f"{place} is curved, but joins two nodes; redraw it as straight lines, or switch its layer off"
            )


@dataclass
class _Walk:
    layers: dict[str, Any] = field(default_factory=dict)  # by name in lower case, since DXF ignores case
    blocks: dict[str, Segments] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    count: int = 0
    curves: list[tuple[str, Floats]] = field(default_factory=list)  # those of the model space, with their two ends
    place: str = "the layers of this drawing"  # what is being read

    def collect(self, entities: Iterable[Any], within: tuple[str, ...]) -> Segments:
        """`within` names the blocks that enclose these entities."""
        parts, layers = [np.empty((0, 2, 3))], []
        for entity in entities:
            kind = entity.dxftype()
            layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
            if kind in _ANNOTATION or (entity.dxf.is_supported("invisible") and entity.dxf.invisible):
                continue
            self.place = f"the {kind} with handle {entity.dxf.handle} on layer {layer}"
            if layer != "0" and self._hidden(layer):
                self.left_out[f"{kind} on the hidden layer {layer}"] += 1
            elif kind == "INSERT":
                segments, inner = self._inserted(entity, within)
                parts.append(segments)
                layers += [layer if name == "0" else name for name in inner]
            elif (corners := _corners(entity)) is None:
                self.left_out[f"{kind} on layer {layer}"] += 1
                if not within and (ends := _curve_ends(entity)):
                    self.curves.append((self.place, np.array([list(point) for point in ends], float)))
            else:
                parts.append(np.array(list(pairwise(corners)), float).reshape(-1, 2, 3))
                layers += [layer] * len(parts[-1])
        return np.concatenate(parts), layers

    def shown(self, segments: Floats, layers: list[str]) -> Segments:
        """Layer 0 is judged last, since within a block it stands for the layer of the insert."""
        if self._hidden("0") and "0" in layers:
            self.left_out["lines on the hidden layer 0"] += layers.count("0")
            segments, layers = segments[[name != "0" for name in layers]], [name for name in layers if name != "0"]
        spellings = {key: layer.dxf.name for key, layer in self.layers.items()}
        return segments, [spellings.setdefault(name.casefold(), name) for name in layers]

    def _hidden(self, name: str) -> bool:
        layer = self.layers.get(name.casefold())
        return layer is not None and (layer.is_off() or layer.is_frozen())

    def _inserted(self, insert: Any, within: tuple[str, ...]) -> Segments:
        name, block = insert.dxf.name, insert.block()
        if block is None or block.block_record.is_xref:
            raise InputError(f"the block {name} is missing or is an external reference; bind it into the drawing")
        if name in within:
            raise InputError(f"the block {name} contains itself")
        ceilings.within(len(within) + 1, ceilings.NESTING, f"block {name}: the depth of nesting")
        if name not in self.blocks:
            self.blocks[name] = self.collect(block, (*within, name))
        segments, layers = self.blocks[name]
        if not layers:
            return segments, layers
        self.count += len(layers) * insert.mcount
        ceilings.within(self.count, ceilings.ROWS, "the number of lines in blocks")
        copies = insert.multi_insert() if insert.mcount > 1 else [insert]
        matrices = [np.array(list(copy.matrix44().rows())) for copy in copies]
        return np.concatenate([segments @ M[:3, :3] + M[3, :3] for M in matrices]), layers * len(matrices)


def _curve_ends(entity: Any) -> list[Any]:
    if entity.dxftype() in ("ARC", "ELLIPSE"):
        return [entity.start_point, entity.end_point]
    if entity.dxftype() != "SPLINE":
        return []
    points = entity.fit_points if len(entity.fit_points) else entity.control_points
    return [points[0], points[-1]] if len(points) else []


def _corners(entity: Any) -> list[Any] | None:
    """In the coordinates of the enclosing block; None if it is no line or polyline."""
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start.xyz, entity.dxf.end.xyz]
    if kind != "LWPOLYLINE" and not (kind == "POLYLINE" and (entity.is_2d_polyline or entity.is_3d_polyline)):
        return None
    if entity.has_arc or (kind == "POLYLINE" and entity.dxf.flags & 6):  # 2 and 4: fitted with a curve
        place = f"the {kind} with handle {entity.dxf.handle} on layer {entity.dxf.layer}"
        raise InputError(f"{place} is curved; redraw it with straight segments, or switch its layer off")
    corners = [point.xyz for point in (entity.vertices_in_wcs() if kind == "LWPOLYLINE" else entity.points_in_wcs())]
    return corners + corners[:1] if entity.is_closed else corners


read = partial(as_draft, read_drawing)
