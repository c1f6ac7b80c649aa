"""Sites that lie across a ferry. No truck is sent over one, and none serves a site from the other bank."""

from typing import NamedTuple

import numpy as np
import shapely

from hazmat_gis._network.links import Links

LANDING_M = 150
"""A ferry's line often ends on a ramp or a pier, this far from the nearest road."""


class Ferry(NamedTuple):
    name: str
    ends: np.ndarray
    """Its two landings, as points in the city's metric CRS."""


def ferries_crossed(
    links: Links, ferries: list[Ferry], usable: np.ndarray, points: np.ndarray, joined: np.ndarray
) -> dict[int, Ferry]:
    """The ferry that each such site lies across, by its place among `points`.

    `joined` has the point of the nearest usable road for each.
    """
    if not ferries or not usable.any():
        return {}
    every = np.ones(len(usable), bool)
    own, _ = links.nearest(points, every)
    gap, island = shapely.distance(points, joined), _islands(links, usable) if not usable[own].all() else None
    crossed: dict[int, Ferry] = {}
    for ferry in ferries:
        landing, to_road = links.nearest(ferry.ends, every)
        _, to_usable = links.nearest(ferry.ends, usable)
        for near, far in ((0, 1), (1, 0)):
            if to_usable[near] <= to_usable[far] or (usable[landing[near]] and to_road[near] < LANDING_M / 3):
                continue
            here = shapely.distance(points, ferry.ends[near]) < gap / 2
            if island is not None and not usable[landing[near]] and to_road[near] <= LANDING_M:
                here |= island[own] == island[landing[near]]
            opposite = shapely.distance(joined, ferry.ends[far]) < shapely.distance(joined, ferry.ends[near])
            crossed |= dict.fromkeys(np.flatnonzero(here & opposite).tolist(), ferry)
    return crossed


def _islands(links: Links, usable: np.ndarray) -> np.ndarray:
    """For each link that is not usable, the number of the connected set of such links that holds it."""
    return np.where(usable, -1, links.components(~usable))
