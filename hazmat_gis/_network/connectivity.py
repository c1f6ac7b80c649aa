"""Which links hang together once every ban and turn restriction is obeyed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hazmat_gis._network.arcs import arcs_of_links, either_way, link_of
from hazmat_gis._network.links import Links
from hazmat_gis._network.turn_graph import TurnGraph

SIZEABLE_SHARE, SIZEABLE_M = 0.1, 20_000
"""A part of the network counts if it has this share of the largest part's length, or this length."""


@dataclass(frozen=True)
class RoadParts:
    """The sizeable parts of a network, the longest first. Within one, a truck gets everywhere."""

    inside: np.ndarray
    """[part, link]"""
    usable: np.ndarray
    """[part, link]: a truck can both reach the link from the part, and return from it."""

    def main(self, links: Links, points: np.ndarray) -> np.ndarray:
        """The usable links of the part that is nearest to most of the points."""
        if len(self.usable) < 2:
            return self.usable.max(axis=0, initial=False)
        nearest, _ = links.nearest(points, self.inside.max(axis=0))
        return self.usable[self.inside[:, nearest].sum(axis=1).argmax()]


class Connectivity:
    """`without` marks arcs to leave out, without making dead ends at which to turn."""

    def __init__(self, graph: TurnGraph, links: Links, without: np.ndarray | None = None) -> None:
        from scipy import sparse  # Slow to import, and a cached road map does without it.

        kept = np.ones(len(graph.arc), bool) if without is None else ~without[graph.arc]
        keep = kept[graph.entry] & kept[graph.exit]
        self._entry, self._exit = graph.entry[keep], graph.exit[keep]
        self._arc, self._metres = graph.arc, links.metres
        self._turns: Any = sparse.csr_array(
            (np.ones(keep.sum()), (self._entry, self._exit)), shape=(len(graph.arc),) * 2
        )

    @cached_property
    def part(self) -> np.ndarray:
        """For each state, the number of its strongly connected part."""
        from scipy.sparse import csgraph

        return csgraph.connected_components(self._turns, connection="strong")[1]

    @cached_property
    def part_metres(self) -> np.ndarray:
        """Zero for a part in which no truck can drive round."""
        metres = np.bincount(self.part, self._metres[link_of(self._arc)])
        within = self.part[self._entry] == self.part[self._exit]
        return metres * (np.bincount(self.part[self._entry], within, len(metres)) > 0)

    def sizeable_parts(self) -> RoadParts:
        metres = self.part_metres
        parts = np.flatnonzero((metres > 0) & (metres >= min(SIZEABLE_SHARE * metres.max(), SIZEABLE_M)))
        parts, links = parts[np.argsort(-metres[parts], kind="stable")], len(self._metres)
        inside = [either_way(self.part[: 2 * links] == part) for part in parts]
        usable = [self._usable(int(part)) for part in parts]
        return RoadParts(*(np.array(marks, bool).reshape(-1, links) for marks in (inside, usable)))

    def around(self, link: int) -> np.ndarray:
        """The usable links of the part that holds a link, however small it is."""
        parts = self.part[arcs_of_links(np.array([link]))[0]]
        part = int(parts[self.part_metres[parts].argmax()])
        return self._usable(part) & (self.part_metres[part] > 0)

    def _usable(self, part: int) -> np.ndarray:
        from scipy.sparse import csgraph

        seed, usable = int(np.argmax(self.part == part)), np.ones(len(self._metres), bool)
        # A leg may arrive by one arc of a link and the next leave by the other. It leaves with a clean
        # record, so not from a state that is part of the way along a forbidden run.
        for turns, states in ((self._turns, len(self._arc)), (self._turns.T, 2 * len(usable))):
            found = csgraph.breadth_first_order(turns, seed, return_predecessors=False)
            reached = np.zeros(len(usable), bool)
            reached[link_of(self._arc[found[found < states]])] = True
            usable &= reached
        return usable
