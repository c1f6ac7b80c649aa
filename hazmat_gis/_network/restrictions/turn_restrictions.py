"""Turn restrictions as the sequences of arcs that they forbid."""

from itertools import product

import numpy as np

from hazmat_gis._network.arcs import link_of, reverse_of, runs_backward
from hazmat_gis._network.links import Links
from hazmat_gis._network.roads import Restriction

Run = tuple[int, ...]
"""Arcs that follow each other. Two of them are a turn."""


def forbidden_runs(
    links: Links, driven: np.ndarray, number: np.ndarray, rule: Restriction
) -> list[Run] | None:
    """What a restriction forbids, or None where it does not fit the roads.

    `driven` says whether traffic runs on each arc, and `number` gives the nodes of the roads in `links`.
    Where the first or last way passes through its node, both halves are bound.
    """
    nodes = number[rule.nodes].tolist()
    if min(nodes) < 0:
        return None
    via: Run = ()
    for (way, _), start, end in zip(rule.via, nodes, nodes[1:], strict=False):
        stretch = _along(links, way, start, end)
        if stretch is None:
            return None
        via += stretch
    entries = [reverse_of(arc) for arc in _leaving(links, nodes[0], rule.from_ways)]
    exits = _leaving(links, nodes[-1], rule.to_ways)
    if not entries or (rule.to_ways and not exits):
        return None
    if rule.only:
        if not (driven[exits].any() and driven[list(via)].all()):
            return None
        steps = [*((links.ends[arc], [arc]) for arc in via), (nodes[-1], exits)]
        return [
            (entry, *via[:done], other)
            for done, (node, prescribed) in enumerate(steps)
            for entry, other in product(entries, links.arcs_from(node).tolist())
            if other not in prescribed
        ]
    if not via and set(rule.from_ways) == set(rule.to_ways):
        return [(arc, reverse_of(arc)) for arc in entries]
    return [(entry, *via, exit_) for entry, exit_ in product(entries, exits)]


def _leaving(links: Links, node: int, ways: tuple[int, ...]) -> list[int]:
    """The arcs that leave a node on some ways."""
    arcs = links.arcs_from(node)
    back = runs_backward(arcs)
    first_segment = links.start[link_of(arcs) + back] - back
    return [arc for arc, way in zip(arcs.tolist(), links.way[first_segment], strict=True) if way in ways]


def _along(links: Links, way: int, start: int, end: int) -> Run | None:
    """The fewest arcs of a way that lead from one of its nodes to another, or round to the same one."""
    waiting: list[tuple[int, Run]] = [(start, ())]
    seen = {start}
    for node, run in waiting:
        for arc in _leaving(links, node, (way,)):
            head = int(links.ends[reverse_of(arc)])
            if head == end and reverse_of(arc) not in run:
                return (*run, arc)
            if head not in seen:
                seen.add(head)
                waiting.append((head, (*run, arc)))
    return None
