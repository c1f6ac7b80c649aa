"""The turn restrictions of a graph that `to_networkx` wrote."""

import json
from collections.abc import Hashable, Mapping

import networkx as nx

from hazmat_gis._errors import InputError
from hazmat_gis._network.roads import Restriction


def graph_restrictions(
    graph: nx.Graph, way_of: Mapping[tuple, int], place: dict[Hashable, int]
) -> tuple[list[Restriction], dict[str, int]]:
    """The restrictions, and a count of those left out. Ids are compared as text, which GraphML makes them."""
    ways = {tuple(map(str, edge)): way for edge, way in way_of.items()}
    nodes = {str(node): index for node, index in place.items()}
    runs = [run for key in ("banned_turns", "banned_runs") for run in _runs(graph, key)]
    found = []
    for run in runs:
        if all(edge in ways for edge in run):
            (entry, node), *via, (exit_, _) = ((ways[edge], nodes[edge[1]]) for edge in run)
            found.append(Restriction((entry,), node, (exit_,), only=False, via=tuple(via)))
    lost = len(runs) - len(found)
    return found, {"on edges that are gone or renamed": lost} if lost else {}


def _runs(graph: nx.Graph, key: str) -> list[list[tuple[str, ...]]]:
    try:
        runs = [[tuple(map(str, edge)) for edge in run] for run in json.loads(graph.graph.get(key, "[]"))]
    except (ValueError, TypeError):
        runs = None
    if runs is None or any(len(run) < 2 for run in runs):
        raise InputError(f"its `{key}` is not the JSON list of sequences of edges that hazmat_gis writes.")
    return runs
