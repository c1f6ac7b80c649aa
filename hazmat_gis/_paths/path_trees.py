"""Paths kept as a tree. Those that one search finds share most of their arcs, so this takes little room."""

from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import kernel, wide
from hazmat_gis._ranges import starts_of

ROOT = -1
_BUCKETS = 1 << 12

BRANCH = np.dtype([("arc", "i4"), ("parent", "i4"), ("local", "?")])
"""One arc of some paths, and the branch before it on the way from the hub.

`local` says that it lies in a closure, and is driven under local access.
"""


class Traced(NamedTuple):
    """The arcs of some paths in driving order, end to end."""

    arcs: np.ndarray
    local: np.ndarray
    start: np.ndarray


def grow(paths: Traced, *, backward: bool) -> tuple[np.ndarray, np.ndarray]:
    """The tree of paths that all begin at a hub, or if `backward` end there; and each one's last branch."""
    tree, leaves = np.empty(len(paths.arcs), BRANCH), np.empty(len(paths.start) - 1, np.int32)
    buckets = np.full(max(_BUCKETS, len(tree) // 16), ROOT, np.int32)
    size = _grow(paths, backward, tree, leaves, buckets, np.empty(len(tree), np.int32))
    return tree[:size].copy(), leaves


def traced(tree: np.ndarray, paths: np.ndarray) -> Traced:
    """`paths` are rows of a table with the fields `leaf`, `arc_count` and `backward`."""
    start = starts_of(paths["arc_count"])
    found = Traced(np.empty(start[-1], np.int32), np.empty(start[-1], bool), start)
    _trace(tree, paths["leaf"].copy(), paths["backward"].copy(), found)
    return found


@kernel
def _grow(
    paths: Traced,
    backward: bool,
    tree: np.ndarray,
    leaves: np.ndarray,
    buckets: np.ndarray,
    chain: np.ndarray,
) -> int:
    size = 0
    for path in range(len(leaves)):
        first, last, parent = paths.start[path], paths.start[path + 1] - 1, wide(ROOT)
        for step in range(last - first + 1):
            place = last - step if backward else first + step
            arc, local = paths.arcs[place], paths.local[place]
            bucket = (arc + 31 * (parent + 1)) % len(buckets)
            at = wide(buckets[bucket])
            while at != ROOT and (
                tree[at].arc != arc or tree[at].parent != parent or tree[at].local != local
            ):
                at = wide(chain[at])
            if at == ROOT:
                at, size = size, size + 1
                tree[at].arc, tree[at].parent, tree[at].local = arc, parent, local
                chain[at], buckets[bucket] = buckets[bucket], at
            parent = at
        leaves[path] = parent
    return size


@kernel
def _trace(tree: np.ndarray, leaves: np.ndarray, backward: np.ndarray, found: Traced) -> None:
    for path in range(len(leaves)):
        first, last, at = found.start[path], found.start[path + 1] - 1, wide(leaves[path])
        for step in range(last - first + 1):
            place = first + step if backward[path] else last - step
            found.arcs[place], found.local[place], at = tree[at].arc, tree[at].local, wide(tree[at].parent)
