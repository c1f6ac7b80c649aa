"""The additive stand-in for a ribbon: w = 2/(πλ) ∫ G(disc at s) ds along each link."""

from itertools import combinations_with_replacement
from math import ceil, pi, sqrt

import numpy as np
import pyproj
import shapely
from scipy import fft, ndimage

from hazmat_gis._gis.projection import project
from hazmat_gis._network.links import Links
from hazmat_gis._population.population import Population
from hazmat_gis._ranges import spans

MAX_FIELD_CELLS = 4_000_000
CELLS_PER_RADIUS = 8
FLOOR_PEOPLE = 1e-3
"""The least count of a disc, so that the least exposed path through empty land is still a short one."""


def link_exposure(links: Links, population: Population, crs: pyproj.CRS, radii_m: list[float]) -> np.ndarray:
    """`City.exposure` for materials with these radii."""
    low, high = links.xy.min(axis=0), links.xy.max(axis=0)
    step = max(
        min(radii_m) / CELLS_PER_RADIUS, sqrt(np.prod(high - low + 2 * max(radii_m)) / MAX_FIELD_CELLS)
    )
    margin = max(radii_m) + 2 * step
    origin = low - margin
    people = _metric_grid(population, crs, origin, step, np.ceil((high + margin - origin) / step).astype(int))

    counts = np.maximum(np.ceil(links.metres / (step / 2)), 1).astype(int)
    link, ds = np.repeat(np.arange(len(counts)), counts), np.repeat(links.metres / counts, counts)
    points, _ = links.locate(link, (spans(np.zeros_like(counts), counts) + 0.5) * ds)
    cells = ((points - origin) / step - 0.5).T
    roots = {}
    for radius in set(radii_m):
        disc = ndimage.map_coordinates(_disc_field(people, radius / step), cells, order=1)
        roots[radius] = np.sqrt(2 / (pi * radius) * np.maximum(disc, FLOOR_PEOPLE) * np.maximum(ds, 1e-3))
    exposure = np.empty((len(radii_m), len(radii_m), len(counts)))
    for a, b in combinations_with_replacement(range(len(radii_m)), 2):
        exposure[a, b] = exposure[b, a] = np.bincount(link, roots[radii_m[a]] * roots[radii_m[b]])
    return exposure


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
    reach = ceil(radius + 0.5)
    offsets = np.arange(-reach, reach + 1)
    disc = np.clip(radius + 0.5 - np.hypot(offsets[:, None], offsets), 0, 1)
    disc *= pi * radius**2 / disc.sum()
    padded = [fft.next_fast_len(size + 2 * reach, real=True) for size in people.shape]
    field = fft.irfft2(fft.rfft2(people, padded) * fft.rfft2(disc, padded), padded)
    return field[reach : reach + people.shape[0], reach : reach + people.shape[1]]
