"""Each link has two arcs: arc 2·l runs along link l, and arc 2·l + 1 against it."""

from typing import TypeVar

import numpy as np

Arcs = TypeVar("Arcs", int, np.ndarray)


def link_of(arc: Arcs) -> Arcs:
    return arc >> 1


def reverse_of(arc: Arcs) -> Arcs:
    return arc ^ 1


def runs_backward(arc: Arcs) -> Arcs:
    """1 where an arc runs against the order of its link's vertices, else 0."""
    return arc & 1


def arc_along(link: Arcs) -> Arcs:
    return 2 * link


def arcs_of_links(links: np.ndarray) -> np.ndarray:
    """A row for each link: its arc along, and its arc against."""
    return 2 * links[:, None] + np.arange(2)


def either_way(marks: np.ndarray) -> np.ndarray:
    """For each link, whether one of its arcs is marked."""
    return marks[::2] | marks[1::2]
