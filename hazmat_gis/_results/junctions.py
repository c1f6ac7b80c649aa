"""What a driver sees at the end of each driven arc: the roads that meet there, and their directions."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from hazmat_gis._city.city import City
from hazmat_gis._network.arcs import link_of, reverse_of, runs_backward
from hazmat_gis._network.restrictions.tags import Tags
from hazmat_gis._ranges import owners, pick_runs, starts_of

SIGHT_M = 20.0
"""A road's direction is taken over this much of it, which evens out kinks in its drawing."""


class Branch(IntEnum):
    NO_ENTRY = 0
    DRIVEWAY = 1
    """A service road, which drivers may or may not count as a turning."""
    ROAD = 2
    ROUNDABOUT = 3


@dataclass(frozen=True)
class Junctions:
    """For the arcs of `DrivenRoads`. Headings are degrees anticlockwise from east."""

    arc_highway: np.ndarray
    arc_roundabout: np.ndarray
    arc_heading: np.ndarray
    """At the arc's end."""
    branch_start: np.ndarray
    """Where each arc's branches begin. They are all the ways on from its end but the way back."""
    branch_arc: np.ndarray
    """-1 where no path drives it."""
    branch_heading: np.ndarray
    branch_kind: np.ndarray

    def branches(self, arc: int) -> slice:
        return slice(self.branch_start[arc], self.branch_start[arc + 1])


def junctions_of(city: City, arcs: np.ndarray) -> Junctions:
    """`arcs` are the city's, in rising order."""
    links, tag_sets, arc_tags = city.split.links, city.source.tag_sets, city.source.arc_tags
    leaving, first = links.leaving
    places, start = pick_runs(first, links.ends[reverse_of(arcs)])
    onward = leaving[places] != reverse_of(arcs)[owners(start)]
    branches, owner = leaving[places][onward], owners(start)[onward]
    # The last entry serves the tag set -1, which is that of an arc against a one-way road.
    kinds = np.array([*map(_kind, tag_sets), Branch.NO_ENTRY], np.int8)
    number = np.full(len(links.ends), -1, np.int32)
    number[arcs] = np.arange(len(arcs))

    def heading(some: np.ndarray) -> np.ndarray:
        metres = links.metres[link_of(some)]
        sight = np.minimum(metres, SIGHT_M)
        ahead, _ = links.locate(link_of(some), np.where(runs_backward(some), metres - sight, sight))
        east, north = (ahead - links.node_xy[links.ends[some]]).T
        return np.degrees(np.arctan2(north, east)).astype(np.float32)

    return Junctions(
        arc_highway=np.array(city.network.highway[link_of(arcs)], str),
        arc_roundabout=kinds[arc_tags[arcs]] == Branch.ROUNDABOUT,
        arc_heading=heading(reverse_of(arcs)) + 180,
        branch_start=starts_of(np.bincount(owner, minlength=len(arcs))),
        branch_arc=number[branches],
        branch_heading=heading(branches),
        branch_kind=kinds[arc_tags[branches]],
    )


def _kind(tags: Tags) -> Branch:
    if tags.get("junction") in ("roundabout", "circular"):
        return Branch.ROUNDABOUT
    return Branch.DRIVEWAY if tags["highway"] == "service" else Branch.ROAD
