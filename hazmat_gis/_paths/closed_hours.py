"""The departure times at which a path meets a timed closure."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hazmat_gis._network.network import Closure
from hazmat_gis._ranges import owners, pick_runs, run_sums, starts_of
from hazmat_gis._scenario.schedule import WEEK_H


@dataclass(frozen=True)
class ClosedArcs:
    """Timed closures by arc. Arcs under the same closures share a group, and group 0 has none."""

    group: np.ndarray
    windows: np.ndarray
    window_start: np.ndarray
    """Run 2·g holds group g's closed hours, and run 2·g + 1 those that bind local access too."""
    lenient: np.ndarray
    """For each arc, whether some closure on it gives local access."""


def closed_arcs(closures: tuple[Closure, ...], arc_count: int) -> ClosedArcs:
    group, lenient = np.zeros(arc_count, np.int32), np.zeros(arc_count, bool)
    members: list[tuple[Closure, ...]] = [()]
    for closure in closures:
        former, which = np.unique(group[closure.arcs], return_inverse=True)
        group[closure.arcs] = len(members) + which
        members += [(*members[old], closure) for old in former]
        lenient[closure.arcs] |= closure.local_access
    runs = [
        [
            window
            for closure in each
            if not (local and closure.local_access)
            for window in closure.schedule.windows
        ]
        for each in members
        for local in (False, True)
    ]
    windows = np.array([window for run in runs for window in run]).reshape(-1, 2)
    return ClosedArcs(group, windows, starts_of(np.array([len(run) for run in runs])), lenient)


def blocked_departures(
    closed: ClosedArcs, arcs: np.ndarray, start: np.ndarray, hours: np.ndarray, local: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each path, disjoint open intervals of departure hours that meet a closure, and their starts.

    `hours` and `local` follow `arcs`. Intervals may reach past either end of the week.
    """
    path, clock = owners(start), np.append(0, np.cumsum(hours))
    run = 2 * closed.group[arcs] + local
    first = np.flatnonzero((np.diff(run, prepend=-1) != 0) | (np.diff(path, prepend=-1) != 0))
    last = np.append(first[1:], len(arcs))[: len(first)]
    left = clock[start[path[first]]]
    rows, row_start = pick_runs(closed.window_start, run[first])
    stretch = owners(row_start)
    # A truck is caught if it has not left when the closure starts, and enters before it ends.
    after = closed.windows[rows, 0] - (clock[last] - left)[stretch]
    before = closed.windows[rows, 1] - (clock[first] - left)[stretch]
    intervals = np.column_stack([after, before])
    intervals, owner = np.concatenate([intervals, intervals + WEEK_H]), np.tile(path[first][stretch], 2)
    in_week = (intervals[:, 1] > 0) & (intervals[:, 0] < WEEK_H)
    return _merged(intervals[in_week], owner[in_week], len(start) - 1)


def _merged(intervals: np.ndarray, owner: np.ndarray, paths: int) -> tuple[np.ndarray, np.ndarray]:
    if not len(owner):
        return intervals, np.zeros(paths + 1, np.int64)
    order = np.lexsort((intervals[:, 0], owner))
    intervals, owner = intervals[order], owner[order]
    apart = intervals + 10 * WEEK_H * owner[:, None]
    heads = np.flatnonzero(np.append(True, apart[1:, 0] > np.maximum.accumulate(apart[:-1, 1])))
    merged = np.column_stack([intervals[heads, 0], np.maximum.reduceat(intervals[:, 1], heads)])
    return merged, starts_of(np.bincount(owner[heads], minlength=paths))


def meet(one: ArrayLike, other: ArrayLike) -> bool:
    """Whether two lists of (from, to) hours overlap."""
    a, b = np.reshape(one, (-1, 1, 2)), np.reshape(other, (-1, 2))
    return bool((np.maximum(a[..., 0], b[:, 0]) < np.minimum(a[..., 1], b[:, 1])).any())


def closed_shares(blocked: np.ndarray, start: np.ndarray) -> np.ndarray:
    """φ: the share of the week's departure times that are blocked."""
    return np.minimum(run_sums(np.diff(blocked.clip(0, WEEK_H)).ravel(), start) / WEEK_H, 1)
