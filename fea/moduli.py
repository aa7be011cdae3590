"""What bending needs of a section, from its area, radii and dimensions. Each pair is for the major and minor axis."""

from math import pi

import numpy as np

from fea.arrays import select
from fea.sections import Family, Section, Values, torsion_constants

SPANDREL, ITS_CENTROID = 1 - pi / 4, (10 - 3 * pi) / (12 - 3 * pi)  # of a corner of radius one
SHAPES = Family.SOLID, Family.ROUND, Family.BOX, Family.I

Pair = tuple[Values, Values]


def by_shape(s: Section, solid: Values, tube: Values, box: Values, i: Values) -> Values:
    """NaN for any other."""
    return select([s.family == family.value for family in SHAPES], [solid, tube, box, i], np.nan)


def is_circular(s: Section) -> Values:
    """A solid bar counts as round, the weaker, unless both its size and its area say that it is square."""
    square = (s.depth < 3.7 * s.r_minor) & (s.area < 12.3 * s.r_minor**2)
    return (s.family == Family.ROUND) | ((s.family == Family.SOLID) & ~np.asarray(square))


def elastic_moduli(s: Section) -> Pair:
    solid = s.r_minor * np.where(is_circular(s), 4.0, np.sqrt(12))
    depth, width = (by_shape(s, solid, size, size, size) for size in (s.depth, s.width))
    return 2 * s.area * s.r_major**2 / depth, 2 * s.area * s.r_minor**2 / width


def plastic_moduli(s: Section) -> Pair:
    """The area, times the mean distance from the axis that the dimensions give."""
    h, b = s.depth, s.width
    t, tf = (np.where(s.family == Family.SOLID, np.nan, each) for each in (s.web, s.flange))
    solid = s.r_minor * np.where(is_circular(s), 8 / (3 * pi), np.sqrt(3) / 2)
    tube = (h - t) / pi + t**2 / (3 * pi * (h - t))

    sharp = 2 * t * (h + b - 2 * t)
    corners = np.maximum(sharp - s.area, 0.0) / (4 * SPANDREL) + t**2  # the area tells how round they are
    outer = np.clip(np.where(s.hot_finished, np.sqrt(corners), corners / (2 * t)), t, 3 * t)
    inner = np.where(s.hot_finished, t, outer - t)

    def first_moment(depth: Values, width: Values, r: Values) -> Values:
        return width * depth**2 / 4 - 4 * SPANDREL * r**2 * (depth / 2 - ITS_CENTROID * r)

    walls = sharp - 4 * SPANDREL * (outer**2 - inner**2)
    box = [(first_moment(y, z, outer) - first_moment(y - 2 * t, z - 2 * t, inner)) / walls for y, z in ((h, b), (b, h))]

    web, r = h - 2 * tf, np.where(s.welded, 0.0, s.fillet)
    fillets = 4 * SPANDREL * r**2
    plates = 2 * b * tf + web * t + fillets
    major = b * tf * (h - tf) + t * web**2 / 4 + fillets * (web / 2 - ITS_CENTROID * r)
    minor = tf * b**2 / 2 + web * t**2 / 4 + fillets * (t / 2 + ITS_CENTROID * r)
    return (
        s.area * by_shape(s, solid, tube, box[0], major / plates),
        s.area * by_shape(s, solid, tube, box[1], minor / plates),
    )


def without_flanges(modulus: Values, depth: Values, thickness: Values, lost: Values) -> Values:
    """An elastic modulus with the width `lost` taken from both flanges, which is safe where one alone loses it."""
    return modulus - lost * thickness * ((depth - thickness) ** 2 + thickness**2 / 3) / depth


def twisting_constants(s: Section) -> Pair:
    """J and Cw of an I, or of a rectangular tube by Bredt's formula."""
    t, (J, Cw) = s.web, torsion_constants(s)
    enclosed = (s.depth - t) * (s.width - t) - 4 * SPANDREL * (1.5 * t) ** 2
    around = 2 * (s.depth + s.width - 2 * t) - 12 * SPANDREL * t
    is_i = s.family == Family.I
    return np.where(is_i, J, 4 * enclosed**2 * t / around), np.where(is_i, Cw, 0.0)


def can_tip(s: Section) -> Values:
    """Whether lateral-torsional buckling is possible."""
    return (s.family == Family.I) | ((s.family == Family.BOX) & (s.r_major > 1.001 * s.r_minor))
