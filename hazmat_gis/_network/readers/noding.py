"""Find the junctions of lines that were drawn without a topology."""

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from hazmat_gis._ranges import owners, starts_of

SAME_VERTEX_M = 0.02
LOOSE_END_M = 0.5


def node_lines(lines: np.ndarray, raised: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """The nodes' places, each line's run of nodes, where the runs begin, and the crossings made junctions.

    Lines meet at a shared vertex, and where a loose end touches another line. A crossing without a shared
    vertex is a flyover, unless such crossings outnumber the junctions; a `raised` line always passes over.
    """
    xy, start = shapely.get_coordinates(lines), starts_of(shapely.get_num_coordinates(lines))
    tree, nodes = shapely.STRtree(lines), _merge(xy)
    ends = np.concatenate([start[:-1], start[1:] - 1])
    degree = 2 * np.bincount(nodes) - np.bincount(nodes[ends], minlength=nodes.max() + 1)

    loose = ends[degree[nodes[ends]] == 1]
    end, touched = tree.query(shapely.points(xy[loose]), "dwithin", distance=LOOSE_END_M)
    other = touched != owners(start)[loose[end]]
    points, line = xy[loose[end[other]]], touched[other]

    pairs = tree.query(lines, "crosses")
    pairs = pairs[:, (pairs[0] < pairs[1]) & ~raised[pairs].any(axis=0)]
    met, pair = shapely.get_coordinates(shapely.intersection(*lines[pairs]), return_index=True)
    bare = KDTree(xy[degree[nodes] > 2]).query(met)[0] > LOOSE_END_M
    bare &= KDTree(points).query(met)[0] > LOOSE_END_M
    crossed = int(bare.sum()) if bare.sum() > (degree > 2).sum() else 0
    if crossed:
        points, line = (
            np.vstack([points, met[bare], met[bare]]),
            np.concatenate([line, *pairs[:, pair[bare]]]),
        )

    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
    target = along[start[line]] + shapely.line_locate_point(lines[line], shapely.points(points))
    order = np.lexsort((target, line))
    before = np.clip(np.searchsorted(along, target), start[line] + 1, start[line + 1] - 1)[order]
    xy = np.insert(xy, before, points[order], axis=0)
    nodes = _merge(xy)
    start = starts_of(np.diff(start) + np.bincount(line, minlength=len(lines)))
    return xy[np.unique(nodes, return_index=True)[1]], nodes, start, crossed


def _merge(xy: np.ndarray) -> np.ndarray:
    """A node number for each vertex; those at one place share it."""
    one, other = KDTree(xy).query_pairs(SAME_VERTEX_M, output_type="ndarray").T
    same = sparse.coo_array((np.ones(len(one)), (one, other)), shape=(len(xy),) * 2)
    return csgraph.connected_components(same, directed=False)[1].astype(np.int64)
