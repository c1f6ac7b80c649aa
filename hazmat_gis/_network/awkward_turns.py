"""Turns that no sign forbids, but that no tanker makes."""

from math import cos, radians

import numpy as np

from hazmat_gis._network.arcs import link_of, reverse_of, runs_backward
from hazmat_gis._network.links import Links
from hazmat_gis._network.restrictions.measures import lanes_each_way, signed_kmh
from hazmat_gis._network.restrictions.tags import Tags
from hazmat_gis._network.turn_graph import every_turn

HAIRPIN_DEGREES = 145
"""Carriageways and slip roads merge at under 35°, and streets seldom cross so sharply."""
HEADING_M = 20
"""A heading is taken over about a truck's length, so that a kink at the very junction does not hide it."""
FAST_KMH = 70


def hairpins(links: Links, runs: np.ndarray) -> np.ndarray:
    """Rows of (arc in, arc out) that double back on to or off a one-way road, where another road goes on.

    `runs` says whether traffic runs on each arc.
    """
    entry, exit_ = every_turn(links, runs)
    onward = exit_ != reverse_of(entry)
    entry, exit_ = entry[onward], exit_[onward]
    one_way = ~runs[reverse_of(entry)] | ~runs[reverse_of(exit_)]
    merging = one_way & (np.bincount(entry, minlength=len(runs)) > 1)[entry]
    entry, exit_ = entry[merging], exit_[merging]
    alike = (_heading(links, reverse_of(entry)) * _heading(links, exit_)).sum(axis=1)
    return np.column_stack([entry, exit_])[alike > cos(radians(180 - HAIRPIN_DEGREES))]


def too_busy_to_turn_on(tags: Tags) -> bool:
    """Whether a road is fast, or has several lanes each way."""
    limit = signed_kmh(tags)
    fast = limit >= FAST_KMH if limit else tags["highway"] in ("motorway", "trunk")
    return fast or lanes_each_way(tags) > 1


def _heading(links: Links, arcs: np.ndarray) -> np.ndarray:
    """The direction in which each arc sets off, as a unit vector."""
    length = links.metres[link_of(arcs)]
    along = np.minimum(HEADING_M, length / 2)
    ahead, _ = links.locate(link_of(arcs), np.where(runs_backward(arcs), length - along, along))
    step = ahead - links.node_xy[links.ends[arcs]]
    return step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
