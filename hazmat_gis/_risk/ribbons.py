"""The line of a path, and the ribbon that it exposes."""

import numpy as np
import shapely

from hazmat_gis._network.network import Network
from hazmat_gis._ranges import owners, pick_runs

TOLERANCE_M = 1.5
QUARTER_SEGMENTS = 24


def arc_vertices(network: Network, arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices of arcs in driving order, and where each arc's start."""
    places, start = pick_runs(network.xy_start, arcs >> 1)
    arc = owners(start)
    mirrored = (network.xy_start[arcs >> 1] + network.xy_start[(arcs >> 1) + 1] - 1)[arc] - places
    return network.xy[np.where(arcs[arc] & 1, mirrored, places)], start


def path_vertices(network: Network, arcs: np.ndarray, origin_node: int) -> np.ndarray:
    """A path's line. Between two sites at one point it has two equal vertices."""
    if not len(arcs):
        return network.node_xy[[origin_node, origin_node]]
    vertices, start = arc_vertices(network, arcs)
    return np.delete(vertices, start[1:-1], axis=0)


def ribbons(lines: np.ndarray, radius_m: float) -> np.ndarray:
    """One buffer of each whole line, so that nobody is counted twice."""
    plain = shapely.simplify(lines, TOLERANCE_M, preserve_topology=False)
    return shapely.buffer(
        np.where(shapely.is_empty(plain), lines, plain), radius_m, quad_segs=QUARTER_SEGMENTS
    )
