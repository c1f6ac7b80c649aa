"""Banned turns, and which links hang together once they are obeyed."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from hazmat_gis._network.links import Links
from hazmat_gis._ranges import spans

SIZEABLE_SHARE, SIZEABLE_M = 0.1, 20_000
"""A part of the network counts if it has this share of the largest part's length, or this length."""


class TurnGraph:
    """Arcs as vertices and the turns that a truck may make as edges."""

    def __init__(self, links: Links, allowed: np.ndarray, banned_turns: np.ndarray) -> None:
        self.links, self.allowed = links, allowed
        leaving, start = links.leaving
        size, arcs = len(allowed), np.flatnonzero(allowed)
        node = links.ends[arcs ^ 1]
        counts = start[node + 1] - start[node]
        entry, exit_ = np.repeat(arcs, counts), leaving[spans(start[node], counts)]
        legal = allowed[exit_] & ~np.isin(entry * size + exit_, banned_turns @ [size, 1])
        entry, exit_ = entry[legal], exit_[legal]
        # A truck turns round only where it cannot go on.
        back = exit_ == entry ^ 1
        keep = ~back | (np.bincount(entry[~back], minlength=size) == 0)[entry]
        self.entry, self.exit = entry[keep], exit_[keep]

    def main_part(self, points: np.ndarray, without: np.ndarray | None = None) -> np.ndarray:
        """Whether a truck can both reach and leave each link, from the part nearest to most of the points.

        `without` marks arcs to leave out, without making dead ends at which to turn.
        """
        allowed = self.allowed if without is None else self.allowed & ~without
        keep = allowed[self.entry] & allowed[self.exit]
        entry, exit_ = self.entry[keep], self.exit[keep]
        graph = sparse.csr_array((np.ones(len(entry)), (entry, exit_)), shape=(len(allowed),) * 2)
        count, part = csgraph.connected_components(graph, connection="strong")
        metres = np.bincount(part, np.repeat(self.links.metres, 2), count)
        cyclic = np.bincount(part[entry], part[entry] == part[exit_], count) > 0
        if not cyclic.any():
            return np.zeros(len(allowed) // 2, bool)
        sizeable = cyclic & (metres >= min(SIZEABLE_SHARE * metres[cyclic].max(), SIZEABLE_M))
        votes = np.zeros(count)
        if sizeable.sum() > 1:
            nearest, _ = self.links.nearest(points, sizeable[part].reshape(-1, 2).any(axis=1))
            votes = np.bincount(part.reshape(-1, 2)[nearest].ravel(), minlength=count).astype(float)
            # A two-way link has both arcs in one part, and must not vote twice.
            same = nearest[part[2 * nearest] == part[2 * nearest + 1]]
            votes -= np.bincount(part[2 * same], minlength=count)
        main = max(np.flatnonzero(sizeable), key=lambda index: (votes[index], metres[index]))
        seed = int(np.argmax(part == main))
        usable = np.ones(len(allowed) // 2, bool)
        # A leg may arrive by one arc of a link and the next leave by the other.
        for turns in (graph, graph.T):
            reached = np.zeros(len(usable), bool)
            reached[csgraph.breadth_first_order(turns, seed, return_predecessors=False) >> 1] = True
            usable &= reached
        return usable
