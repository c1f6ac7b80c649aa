"""From one site: the path to each target, and the ways round the closures that it meets."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from hazmat_gis._network.network import LOCAL, Access, Closure, Network
from hazmat_gis._paths.closed_hours import meet
from hazmat_gis._ranges import owners, pick_runs, run_sums

# Weights for each kilometre of a last resort, far enough apart that each kind is minimised in turn.
LOW, MIDDLE, HIGH = 1e6, 1e8, 1e10

Search = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Takes arc weights and targets; gives the paths' arcs end to end, and their starts."""


@dataclass(frozen=True)
class Batch:
    """A path to each of some targets."""

    ids: np.ndarray
    target: np.ndarray
    arcs: np.ndarray
    start: np.ndarray

    def touching(self, marked: np.ndarray) -> np.ndarray:
        """For each path, whether it has a marked arc."""
        return run_sums(marked[self.arcs].astype(np.int32), self.start) > 0

    def pairs(self, values: np.ndarray) -> np.ndarray:
        """For each of `arcs`, one number for its target and its value."""
        return (self.target[owners(self.start)].astype(np.int64) << 32) + values


@dataclass
class Candidates:
    """Paths are numbered in the order of `batches`, and may repeat."""

    batches: list[Batch] = field(default_factory=list)
    choices: list[np.ndarray] = field(default_factory=list)
    """Rows of (path, detour)."""
    unavoidable: list[np.ndarray] = field(default_factory=list)
    """(target, arc) pairs: while its closure is in force, no other road leads there."""
    last_resort: list[np.ndarray] = field(default_factory=list)
    """(target, arc) pairs on the paths that avoid all closures as far as they can."""

    def add(self, targets: np.ndarray, arcs: np.ndarray, start: np.ndarray) -> Batch:
        first = sum(len(batch.ids) for batch in self.batches)
        self.batches.append(Batch(first + np.arange(len(targets)), targets, arcs, start))
        return self.batches[-1]


class Detours:
    def __init__(self, network: Network, access: Access) -> None:
        self._km, self._closures = network.km.repeat(2), access.closures
        self._local_km = self._km * (access.level == LOCAL)
        self._estate = _estates(network, access.level == LOCAL)
        self._closed = np.zeros(len(self._km), bool)
        for closure in access.closures:
            self._closed[closure.arcs] = True
        self._every = tuple(range(len(access.closures)))
        self._together = [
            tuple(
                index
                for index, other in enumerate(access.closures)
                if meet(closure.schedule.windows, other.schedule.windows)
            )
            for closure in access.closures
        ]
        self._closed_km = cache(self._km_under)

    def find(self, search: Search, blend: np.ndarray, targets: np.ndarray, found: Candidates) -> None:
        paths = found.add(targets, *search(blend + HIGH * self._local_km, targets))
        caught = paths.touching(self._closed)
        found.choices.append(np.column_stack([paths.ids, paths.ids])[~caught])
        if not caught.any():
            return
        usual = np.zeros(targets.max() + 1, int)
        usual[targets] = paths.ids
        for detours in self._avoiding(self._every, search, blend, targets[caught], paths, found):
            found.choices.append(np.column_stack([usual[detours.target], detours.ids]))
            if not self._closed[detours.arcs].any():
                continue
            found.last_resort.append(detours.pairs(detours.arcs))
            safest = np.zeros(len(usual), int)
            safest[detours.target] = detours.ids
            # A road that this detour could not avoid may be avoidable by one that closes at other hours.
            for closure, together in zip(self._closures, self._together, strict=True):
                inside = _marks(closure, len(self._km))
                stuck, others = detours.target[detours.touching(inside)], [detours]
                if len(stuck) and together != self._every:
                    others = self._avoiding(together, search, blend, stuck, paths, found)
                    found.choices += [
                        np.column_stack([known[other.target], other.ids])[:, ::order]
                        for other in others
                        for known in (usual, safest)
                        for order in (1, -1)
                    ]
                if closure.local_access:
                    found.unavoidable += [other.pairs(other.arcs)[inside[other.arcs]] for other in others]

    def _avoiding(
        self,
        closures: tuple[int, ...],
        search: Search,
        blend: np.ndarray,
        targets: np.ndarray,
        paths: Batch,
        found: Candidates,
    ) -> list[Batch]:
        """Paths that keep off some closures as far as they can.

        A detour may take another way through the destination-only roads that its path needs anyway,
        but other such roads are no way round.
        """
        lenient, strict = self._closed_km(closures)
        weight = blend + LOW * lenient
        arcs, start = search(weight + MIDDLE * self._local_km + HIGH * strict, targets)
        tried = Batch(targets, targets, arcs, start)
        foreign = self._estate[arcs] > 0
        if foreign.any():
            foreign &= ~np.isin(tried.pairs(self._estate[arcs]), paths.pairs(self._estate[paths.arcs]))
        trespass = run_sums(foreign.astype(np.int32), start) > 0
        if not trespass.any():
            return [found.add(targets, arcs, start)]
        places, kept = pick_runs(start, np.flatnonzero(~trespass))
        lawful = search(weight + MIDDLE * strict + HIGH * self._local_km, targets[trespass])
        return [found.add(targets[~trespass], arcs[places], kept), found.add(targets[trespass], *lawful)]

    def _km_under(self, closures: tuple[int, ...]) -> np.ndarray:
        """Each arc's length if one of these closures covers it: with local access, and without."""
        km = np.zeros((2, len(self._km)))
        for closure in map(self._closures.__getitem__, closures):
            km[int(not closure.local_access), closure.arcs] = self._km[closure.arcs]
        return km


def _marks(closure: Closure, arcs: int) -> np.ndarray:
    marks = np.zeros(arcs, bool)
    marks[closure.arcs] = True
    return marks


def _estates(network: Network, local: np.ndarray) -> np.ndarray:
    """For each arc, a number above 0 for the connected set of destination-only roads that it belongs to."""
    from scipy.sparse import coo_array, csgraph  # Slow to import.

    links, nodes = np.flatnonzero(local) >> 1, len(network.node_xy)
    joins = coo_array((np.ones(len(links)), (network.tail[links], network.head[links])), (nodes, nodes))
    return (1 + csgraph.connected_components(joins, directed=False)[1][network.tail]).repeat(2) * local
