"""Shortest paths over arcs, so that turn restrictions hold.

It is compiled here because scipy's search can neither stop early nor run in threads.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner, kernel, wide
from hazmat_gis._network.network import Network
from hazmat_gis._ranges import starts_of

U_TURN = 1e4
"""The weight of turning round in a dead end, where an ordinary kilometre weighs about 1."""
_FROM_SITE = -1


class Graph(NamedTuple):
    head: np.ndarray
    out_start: np.ndarray
    out_arcs: np.ndarray
    ban_start: np.ndarray
    banned_next: np.ndarray
    arrivals: np.ndarray
    """How many different arrivals at a node can each lead somewhere that the better ones cannot."""


def graph_of(network: Network, usable: np.ndarray) -> Graph:
    nodes = len(network.node_xy)
    tail = np.column_stack([network.tail, network.head]).ravel()
    head = np.column_stack([network.head, network.tail]).ravel().astype(np.int32)
    arcs = np.flatnonzero(usable)
    turns = network.banned_turns.reshape(-1, 2)
    turns = turns[usable[turns].all(axis=1)]
    turns = turns[np.argsort(turns[:, 0], kind="stable")]
    # A second arrival lets a truck head back the way the first came, which only a restriction can call for.
    arrivals = np.full(nodes, 2 if len(turns) else 1, np.int32)
    arrivals[head[turns[:, 0]]] = len(head)
    return Graph(
        head=head,
        out_start=starts_of(np.bincount(tail[arcs], minlength=nodes)),
        out_arcs=arcs[np.argsort(tail[arcs], kind="stable")].astype(np.int32),
        ban_start=starts_of(np.bincount(turns[:, 0], minlength=len(head))),
        banned_next=turns[:, 1].astype(np.int32),
        arrivals=arrivals,
    )


def shortest_paths(
    graph: Graph, weight: np.ndarray, source: int, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The arcs of the lightest path to each target node, their starts, and whether each was reached."""
    arcs, nodes = len(graph.head), len(graph.arrivals)
    wanted, last_arc = np.zeros(nodes, bool), np.full(nodes, _FROM_SITE, np.int32)
    wanted[targets] = True
    wanted[source] = False
    parent = np.empty(arcs, np.int32)
    space = (
        np.full(arcs, inf),
        graph.arrivals.copy(),
        np.empty(2 * arcs + 1),
        np.empty(2 * arcs + 1, np.int32),
    )
    _search(graph, weight, int(source), wanted, int(wanted.sum()), last_arc, parent, *space)
    ends, counts = last_arc[targets], np.zeros(len(targets), np.int64)
    _trace(parent, ends, counts, np.zeros(0, np.int32))
    start = starts_of(counts)
    found = np.empty(start[-1], np.int32)
    _trace(parent, ends, start[1:], found)
    return found, start, ~wanted[targets]


@kernel
def _search(
    graph: Graph,
    weight: np.ndarray,
    source: int,
    wanted: np.ndarray,
    missing: int,
    last_arc: np.ndarray,
    parent: np.ndarray,
    distance: np.ndarray,
    arrivals: np.ndarray,
    keys: np.ndarray,
    heap: np.ndarray,
) -> None:
    size, arc, node, reached = 0, wide(_FROM_SITE), source, 0.0
    arrivals[source] = 0
    while missing:
        back, onward = -1, False
        for place in range(graph.out_start[node], graph.out_start[node + 1]):
            out = wide(graph.out_arcs[place])
            if arc != _FROM_SITE and _is_banned(graph, arc, out):
                continue
            if out == arc ^ 1:
                back = out
            else:
                onward = True
                if arrivals[graph.head[out]] > 0 and reached + weight[out] < distance[out]:
                    distance[out], parent[out] = reached + weight[out], arc
                    size = _push(keys, heap, size, distance[out], out)
        if back >= 0 and not onward and reached + U_TURN + weight[back] < distance[back]:
            distance[back], parent[back] = reached + U_TURN + weight[back], arc
            size = _push(keys, heap, size, distance[back], back)
        while True:
            if size == 0:
                return
            reached, arc = keys[0], wide(heap[0])
            size = _pop(keys, heap, size)
            node = wide(graph.head[arc])
            if reached == distance[arc] and arrivals[node] > 0:
                break
        arrivals[node] -= 1
        if wanted[node]:
            wanted[node], last_arc[node] = False, arc
            missing -= 1


@inner
def _is_banned(graph: Graph, arc: int, out: int) -> bool:
    for place in range(graph.ban_start[arc], graph.ban_start[arc + 1]):
        if graph.banned_next[place] == out:
            return True
    return False


@inner
def _push(keys: np.ndarray, heap: np.ndarray, size: int, key: float, arc: int) -> int:
    place = size
    while place and keys[(place - 1) >> 1] > key:
        above = (place - 1) >> 1
        keys[place], heap[place], place = keys[above], heap[above], above
    keys[place], heap[place] = key, arc
    return size + 1


@inner
def _pop(keys: np.ndarray, heap: np.ndarray, size: int) -> int:
    size -= 1
    place, below = 0, 1
    while below < size:
        below += keys[below + 1] < keys[below]
        if keys[below] >= keys[size]:
            break
        keys[place], heap[place], place, below = keys[below], heap[below], below, 2 * below + 1
    keys[place], heap[place] = keys[size], heap[size]
    return size


@kernel
def _trace(parent: np.ndarray, ends: np.ndarray, marks: np.ndarray, found: np.ndarray) -> None:
    """Count each path's arcs into `marks`; or, given room, write them backwards from those marks."""
    for path in range(len(ends)):
        arc, steps = ends[path], 0
        while arc != _FROM_SITE:
            steps += 1
            if len(found):
                found[marks[path] - steps] = arc
            arc = parent[arc]
        if len(found) == 0:
            marks[path] = steps
