"""The additive stand-in for a ribbon: w = 2/(πλ) ∫ G(disc at s) ds along each link."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import ceil, pi, sqrt

import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import project
from hazmat_gis._network.links import Links
from hazmat_gis._population.population import Population
from hazmat_gis._ranges import spans

MAX_FIELD_CELLS = 4_000_000
CELLS_PER_RADIUS = 8
FLOOR_PEOPLE = 1e-3
"""The least count of a disc, so that the least exposed path through empty land is still a short one."""


@dataclass(frozen=True)
class ExposureField:
    """G, the people within each material's radius, on a metric grid."""

    origin: np.ndarray
    step: float
    radii_m: list[float]
    discs: dict[float, np.ndarray]
    """[x, y] for each radius."""

    def along(self, links: Links, chosen: np.ndarray) -> np.ndarray:
        """[a, b, chosen link] is ∫ sqrt(w_a · w_b) along the link."""
        return self._integral(links, chosen, np.zeros(len(chosen)), links.metres[chosen])

    def share_before(self, links: Links, material: int, link: np.ndarray, metres: np.ndarray) -> np.ndarray:
        """The share of each link's exposure that lies before a point so far along it."""
        before = self._integral(links, link, np.zeros(len(link)), metres)[material, material]
        after = self._integral(links, link, metres, links.metres[link] - metres)[material, material]
        return before / (before + after)

    def _integral(
        self, links: Links, chosen: np.ndarray, start_m: np.ndarray, metres: np.ndarray
    ) -> np.ndarray:
        radii = self.radii_m
        counts = np.maximum(np.ceil(metres / (self.step / 2)), 1).astype(int)
        place, ds = np.repeat(np.arange(len(counts)), counts), np.repeat(metres / counts, counts)
        points, _ = links.locate(
            chosen[place], start_m[place] + (spans(np.zeros_like(counts), counts) + 0.5) * ds
        )
        cells = (points - self.origin) / self.step - 0.5
        roots = {
            radius: np.sqrt(2 / (pi * radius) * _bilinear(disc, cells).clip(FLOOR_PEOPLE) * ds.clip(1e-3))
            for radius, disc in self.discs.items()
        }
        exposure = np.empty((len(radii), len(radii), len(counts)))
        for a, b in combinations_with_replacement(range(len(radii)), 2):
            exposure[a, b] = exposure[b, a] = np.bincount(place, roots[radii[a]] * roots[radii[b]])
        return exposure


def exposure_field(
    xy: np.ndarray, population: Population, crs: pyproj.CRS, radii_m: list[float]
) -> ExposureField:
    """Around some points, for materials with these radii."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    step = max(
        min(radii_m) / CELLS_PER_RADIUS, sqrt(np.prod(high - low + 2 * max(radii_m)) / MAX_FIELD_CELLS)
    )
    margin = max(radii_m) + 2 * step
    origin = low - margin
    people = _metric_grid(population, crs, origin, step, np.ceil((high + margin - origin) / step).astype(int))
    discs = {radius: _disc_field(people, radius / step).astype(np.float32) for radius in radii_m}
    return ExposureField(origin, step, radii_m, discs)


def people_along(exposure: np.ndarray, radius_m: float) -> np.ndarray:
    """From w, the people within the radius times the kilometres: ∫ G ds."""
    return exposure.astype(float) * pi * radius_m / 2 / 1000


def _bilinear(grid: np.ndarray, cells: np.ndarray) -> np.ndarray:
    (x, y), (right, up) = cells.astype(int).T, (cells % 1).T
    below, above = ((1 - right) * grid[x, row] + right * grid[x + 1, row] for row in (y, y + 1))
    return (1 - up) * below + up * above


def _metric_grid(
    population: Population, crs: pyproj.CRS, origin: np.ndarray, step: float, shape: np.ndarray
) -> np.ndarray:
    """The people in each square [x, y], by exact coverage. Squares off the data count as densely settled."""
    xs, ys = (origin[axis] + step * np.arange(shape[axis] + 1) for axis in (0, 1))
    lattice = np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=-1)
    corners = project(lattice.reshape(-1, 2), crs, population.crs).reshape(lattice.shape)
    people = np.empty(shape)
    start = 5 * np.arange(shape[1] + 1)
    for x in range(shape[0]):
        west, east = corners[x], corners[x + 1]
        rings = np.stack([west[:-1], east[:-1], east[1:], west[1:], west[:-1]], axis=1)
        people[x] = population.in_rings(rings.reshape(-1, 2), start)
    covered = population.covered(crs)
    if not covered.covers(shapely.box(xs[0], ys[0], xs[-1], ys[-1])):
        density = population.density[population.people > 0]
        known = shapely.intersects_xy(covered, lattice[..., 0], lattice[..., 1])
        whole = known[:-1, :-1] & known[1:, :-1] & known[:-1, 1:] & known[1:, 1:]
        people[~whole] = np.maximum(people[~whole], np.quantile(density, 0.99) * step**2 / 1e6)
    return people


def _disc_field(people: np.ndarray, radius: float) -> np.ndarray:
    """The people within a radius, in cells, of each cell's centre."""
    from scipy import fft  # Slow to import, and a cached road map does without it.

    reach = ceil(radius + 0.5)
    offsets = np.arange(-reach, reach + 1)
    disc = np.clip(radius + 0.5 - np.hypot(offsets[:, None], offsets), 0, 1)
    disc *= pi * radius**2 / disc.sum()
    padded = [fft.next_fast_len(size + 2 * reach, real=True) for size in people.shape]
    field = fft.irfft2(fft.rfft2(people, padded) * fft.rfft2(disc, padded), padded)
    return field[reach : reach + people.shape[0], reach : reach + people.shape[1]]
