"""A quick estimate of the people in a ribbon, for paths whose true ribbon nobody has asked for yet."""

from math import ceil, sqrt

import numpy as np

from hazmat_gis._gis.projection import project
from hazmat_gis._kernel import kernel
from hazmat_gis._network.network import Network
from hazmat_gis._population.population import Population

CELLS_PER_RADIUS = 4
MOST_CELLS = 1_000_000


class Estimator:
    """Counts the cells of a coarse metric grid whose centres a path's ribbon covers."""

    def __init__(self, network: Network, population: Population, radius_m: float) -> None:
        low, extent = network.xy.min(axis=0), np.ptp(network.xy, axis=0)
        # A narrow ribbon in a wide city is stood in for by a broader one, scaled down.
        cell_m = max(radius_m / CELLS_PER_RADIUS, sqrt(extent.prod() / MOST_CELLS))
        self._scale = radius_m / CELLS_PER_RADIUS / cell_m
        border = CELLS_PER_RADIUS + 2
        columns, rows = (extent / cell_m).astype(int) + 2 * border + 1
        grid = np.stack(np.meshgrid(np.arange(columns + 1), np.arange(rows + 1)), axis=-1) - border - 0.5
        corners = project(low + cell_m * grid.reshape(-1, 2), network.crs, population.crs).reshape(grid.shape)
        rings = [corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1], corners[:-1, :-1]]
        people = population.in_rings(
            np.stack(rings, axis=2).reshape(-1, 2), 5 * np.arange(rows * columns + 1)
        )
        self._people = np.abs(people).reshape(rows, columns)
        self._xy, self._xy_start = (network.xy - low) / cell_m + border, network.xy_start.astype(np.int64)

    def people(self, arcs: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Zero for a path without arcs."""
        counts, seen = np.zeros(len(start) - 1), np.full(self._people.shape, -1, np.int32)
        _count(self._people, self._xy, self._xy_start, arcs, start, seen, counts)
        return self._scale * counts


@kernel
def _count(
    people: np.ndarray,
    xy: np.ndarray,
    xy_start: np.ndarray,
    arcs: np.ndarray,
    start: np.ndarray,
    seen: np.ndarray,
    counts: np.ndarray,
) -> None:
    for path in range(len(counts)):
        last_x = last_y = -9.0
        for place in range(start[path], start[path + 1]):
            link = arcs[place] >> 1
            for vertex in range(xy_start[link], xy_start[link + 1] - 1):
                run, rise = xy[vertex + 1, 0] - xy[vertex, 0], xy[vertex + 1, 1] - xy[vertex, 1]
                steps = ceil(2 * (abs(run) + abs(rise)) + 1e-9)
                for step in range(steps + 1):
                    x, y = xy[vertex, 0] + run * step / steps, xy[vertex, 1] + rise * step / steps
                    if (x - last_x) ** 2 + (y - last_y) ** 2 < 0.25:
                        continue
                    last_x, last_y = x, y
                    for row in range(ceil(y - CELLS_PER_RADIUS), int(y + CELLS_PER_RADIUS) + 1):
                        half = sqrt(max(CELLS_PER_RADIUS**2 - (row - y) ** 2, 0.0))
                        for column in range(ceil(x - half), int(x + half) + 1):
                            if seen[row, column] != path:
                                seen[row, column] = path
                                counts[path] += people[row, column]
