"""Where each site joins the roads."""

from dataclasses import dataclass

import numpy as np
import shapely

from hazmat_gis._network.links import Links
from hazmat_gis._network.network import BANNED, Access
from hazmat_gis._network.turns import TurnGraph

AT_JUNCTION_M = 1.0
ON_THE_ROAD_M = 1.0
"""A site this near to a motorway, bridge or tunnel was put there on purpose."""
ABOUT_AS_NEAR_M = 100.0


@dataclass(frozen=True)
class Joins:
    link: np.ndarray
    metres: np.ndarray
    """How far along the link."""
    problems: dict[int, str]
    """Why a site cannot join, by its place among the points."""


def join(
    links: Links,
    turns: TurnGraph,
    access: Access,
    ordinary: np.ndarray,
    points: np.ndarray,
    max_snap_m: float,
) -> Joins:
    """Join the sites of one material. `ordinary` marks the links that are no motorway, bridge or tunnel."""
    _, to_any = links.nearest(points, np.ones(len(ordinary), bool))
    limit = np.minimum(max_snap_m, to_any + max_snap_m / 2)
    timed = np.zeros(len(access.level), bool)
    for closure in access.closures:
        timed[closure.arcs] |= not closure.local_access
    link, gap = _choose(links, turns.main_part(points, timed), ordinary, points, limit)
    late = gap > limit
    if late.any() and timed.any():
        link[late], gap[late] = _choose(links, turns.main_part(points), ordinary, points[late], limit[late])
    metres = shapely.line_locate_point(links.lines[link], points)
    length = links.metres[link]
    nearer_end = np.where(metres < length / 2, 0, length)
    metres = np.where(abs(metres - nearer_end) < AT_JUNCTION_M, nearer_end, metres)

    refused = np.flatnonzero(gap > limit)
    _, to_legal = links.nearest(points[refused], access.level.reshape(-1, 2).min(axis=1) < BANNED)
    problems = {
        int(site): _reason(gap[site], legal, to_any[site], max_snap_m)
        for site, legal in zip(refused, to_legal, strict=True)
    }
    return Joins(link, metres, problems)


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


def _reason(to_usable: float, to_legal: float, to_any: float, max_snap_m: float) -> str:
    if to_any > max_snap_m:
        return (
            f"is {distance(to_any)} from the nearest road, and data.max_snap_m is {max_snap_m:g}. "
            "Check its coordinates, and that the roads cover it."
        )
    cause = (
        "is closed to its trucks"
        if to_legal > to_any + 1
        else "is cut off from the other sites by bans, one-way rules, water or a gap in the data"
    )
    other = f"a usable one is {distance(to_usable)} away" if np.isfinite(to_usable) else "none is usable"
    return (
        f"has no road that its trucks can both reach and leave: the one {distance(to_any)} away {cause}, "
        f"and {other}. Move the site to its gate, mend the roads, or raise data.max_snap_m."
    )
