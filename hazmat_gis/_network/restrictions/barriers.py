"""Barriers and signs on nodes. Each closes a metre of road around it, so the street stays open up to it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyproj

from hazmat_gis._network.restrictions.keys import bearing, is_rule, not_applied
from hazmat_gis._network.restrictions.rules import blocks
from hazmat_gis._network.restrictions.tags import Tags
from hazmat_gis._network.roads import Roads
from hazmat_gis._ranges import owners

REACH_M = 1.0
"""How far a barrier reaches along each road."""
SHORT_M = 3.0
"""A segment up to this long is not cut. So the cuts of a graph that this package wrote are not repeated."""
FEATURE_KEYS = ("amenity", "shop", "leisure", "tourism", "railway", "public_transport", "highway", "crossing")
"""Keys which may show that a node's `access` speaks of something beside the road."""

_ON_THE_ROAD = ("parking_entrance", "traffic_sign", "turning_circle", "turning_loop", "motorway_junction")


def node_tags(tags: Mapping[str, str]) -> Tags:
    """What a node's tags say to a truck that passes it; nothing for a plain node or an open gate."""
    kept = bearing(tags)
    if "barrier" not in kept:
        kept.pop("opening_hours", None)
        if any(tags[key] not in _ON_THE_ROAD for key in FEATURE_KEYS if key in tags):
            kept = {key: value for key, value in kept.items() if key not in ("access", "access:conditional")}
    kept = {
        key: value
        for key, value in kept.items()
        if is_rule(key) or not_applied(key, value) or key in ("barrier", "kerb", "opening_hours")
    }
    return kept if blocks(kept) or kept.keys() - {"barrier", "kerb"} else {}


def with_barriers(roads: Roads, barriers: dict[int, Tags]) -> Roads:
    """The roads with these barriers, and with a node where the reach of each one ends."""
    posted = np.isin(roads.nodes, list(barriers))
    joined = (np.diff(owners(roads.start)) == 0) & (np.diff(roads.nodes) != 0)
    ahead, behind = np.flatnonzero(joined & posted[:-1]), np.flatnonzero(joined & posted[1:])
    segment = np.concatenate([ahead, behind])
    own, other = roads.nodes[np.append(ahead, behind + 1)], roads.nodes[np.append(ahead + 1, behind)]
    # Nothing passes a barrier at the end of a road.
    passed = np.bincount(own, minlength=len(roads.lonlat))[own] > 1
    segment, own, other = segment[passed], own[passed], other[passed]
    here, there = roads.lonlat[own], roads.lonlat[other]
    metres = np.asarray(pyproj.Geod(ellps="WGS84").inv(*here.T, *there.T)[2])
    cut = metres > SHORT_M
    points = here[cut] + (there - here)[cut] * (REACH_M / metres[cut])[:, None]
    added = len(roads.lonlat) + np.arange(len(points))
    return replace(
        roads,
        lonlat=np.vstack([roads.lonlat, points]),
        nodes=np.insert(roads.nodes, segment[cut] + 1, added),
        start=roads.start + np.searchsorted(np.sort(segment[cut]), roads.start),
        barriers={node: barriers[node] for node in np.unique(own).tolist()},
        barrier_ends=[*other[~cut].tolist(), *added.tolist()],
    )


def barred_arcs(tags: Tags, arcs: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Those of the arcs from a barrier's node that it binds. Minor roads have the higher ranks.

    A barrier drawn on the mouth of a side street bars that street, not the larger road that passes.
    A bare limit on a junction may be a bridge over it, and binds every road.
    """
    overhead = "barrier" not in tags and any(key.startswith("max") for key in tags)
    least = ranks == ranks.max()
    return arcs[least] if (~least).sum() >= 2 and not overhead else arcs
