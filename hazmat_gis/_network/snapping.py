"""Where each site joins the roads."""

from typing import NamedTuple

import numpy as np
import shapely

from hazmat_gis._network.links import Links

AT_JUNCTION_M = 1.0
ON_THE_ROAD_M = 1.0
"""A site this near to a motorway, bridge or tunnel was put there on purpose."""
ABOUT_AS_NEAR_M = 100.0
STEP_M = 0.02
"""Places along a link are rounded to this, so that two sites either share a place or are clearly apart."""


class Usable(NamedTuple):
    """The links that some trucks can both reach and leave."""

    always: np.ndarray
    sometimes: np.ndarray
    """With those under a timed ban that gives no local access."""
    legal: np.ndarray
    """With those that are open, but cut off."""


class Snapped(NamedTuple):
    link: np.ndarray
    metres: np.ndarray
    """How far along the link."""
    gap_m: np.ndarray
    refused: np.ndarray


def snap(
    links: Links,
    usable: Usable,
    ordinary: np.ndarray,
    points: np.ndarray,
    to_any: np.ndarray,
    max_snap_m: float,
) -> Snapped:
    """`ordinary` marks the links that are no motorway, bridge or tunnel. `to_any` is to the nearest road."""
    limit = np.minimum(max_snap_m, to_any + max_snap_m / 2)
    link, gap = _choose(links, usable.always, ordinary, points, limit)
    late = gap > limit
    link[late], gap[late] = _choose(links, usable.sometimes, ordinary, points[late], limit[late])
    metres = STEP_M * np.round(shapely.line_locate_point(links.lines[link], points) / STEP_M)
    length = links.metres[link]
    nearer_end = np.where(metres < length / 2, 0, length)
    metres = np.where(abs(metres - nearer_end) < AT_JUNCTION_M, nearer_end, metres)
    return Snapped(link, metres, gap, gap > limit)


def distance(metres: float) -> str:
    """A distance as messages give it."""
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:,.1f} km"


def _choose(
    links: Links, usable: np.ndarray, ordinary: np.ndarray, points: np.ndarray, limit: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    link, gap = links.nearest(points, usable)
    aloft = np.flatnonzero(~ordinary[link] & (gap > ON_THE_ROAD_M) & (gap <= limit))
    other, other_gap = links.nearest(points[aloft], usable & ordinary)
    better = other_gap <= np.minimum(gap[aloft] + ABOUT_AS_NEAR_M, limit[aloft])
    link[aloft[better]], gap[aloft[better]] = other[better], other_gap[better]
    return link, gap
