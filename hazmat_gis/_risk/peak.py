"""The peak of a plan's envelope: a bound that R(t, x, y) never passes, at any place or time.

Branch and bound finds it (peak_search.py), so that no place can hide between samples.
"""

from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import project
from hazmat_gis._population.population import Population, from_cells, to_cells
from hazmat_gis._ranges import owners, starts_of
from hazmat_gis._risk.formulas import decay_per_m2, deltas, field_risk
from hazmat_gis._risk.peak_search import CLUSTER, PIECE, SEGMENTS, Ground, highest, locate
from hazmat_gis._scenario.settings import Settings

_LATTICE_M = 500
"""Over this distance, a change of CRS is as good as linear."""

Emitter = tuple[int, int, float, np.ndarray]
"""Group, material, tonnes and pieces. In a list, those of a group stand side by side."""


class Peak(NamedTuple):
    bound: float
    value: float
    """The envelope at (x, y), where `density` people live on a km²."""
    x: float
    y: float
    density: float


def pieces_of(xy: np.ndarray) -> np.ndarray:
    """A line, or a single point, cut into pieces."""
    (pieces,) = pieces_of_each(xy, np.array([0, len(xy)]))
    return pieces


def pieces_of_each(xy: np.ndarray, start: np.ndarray) -> list[np.ndarray]:
    """For lines whose vertices lie end to end."""
    first = starts_of(-(-np.maximum(np.diff(start) - 1, 1) // SEGMENTS))
    line = owners(first)
    starts = start[line] + SEGMENTS * (np.arange(len(line)) - first[line])
    lines = xy[np.minimum(starts[:, None] + np.arange(SEGMENTS + 1), start[line + 1, None] - 1)]
    centres = (lines.min(axis=1) + lines.max(axis=1)) / 2
    pieces = np.zeros(len(starts), PIECE)
    pieces["line"], (pieces["x"], pieces["y"]) = lines, centres.T
    pieces["radius"] = np.linalg.norm(lines - centres[:, None], axis=2).max(axis=1)
    return np.split(pieces, first[1:-1])


class PeakFinder:
    """Made once for a scenario. Several threads may ask it for peaks at once."""

    def __init__(
        self, population: Population, crs: pyproj.CRS, site_xy: np.ndarray, settings: Settings
    ) -> None:
        self._ground = _ground(population, crs, deltas(settings).clip(0))
        self._clusters = _clusters(
            self._ground, to_cells(population.transform, project(site_xy, crs, population.crs))
        )
        self._per_tonne = np.array([field_risk(material, 1.0) for material in settings.materials.values()])
        self._decay = np.array([decay_per_m2(material) for material in settings.materials.values()])

    def peak(self, sources: list[Emitter]) -> Peak:
        bound, best = highest(self._ground, self._pieces(sources), self._clusters)
        return Peak(bound, *best.item())

    def levels(self, sources: list[Emitter], peak: Peak) -> dict[int, float]:
        """What each group adds at a peak, superposition aside."""
        pieces, levels = self._pieces(sources), dict[int, float]()
        gaps = shapely.distance(shapely.linestrings(pieces["line"]), shapely.Point(peak.x, peak.y))
        impacts = peak.density * np.exp(pieces["log_weight"] - pieces["decay"] * gaps**2)
        for group, impact in zip(pieces["group"].tolist(), impacts.tolist(), strict=True):
            levels[group] = max(levels.get(group, 0), impact)
        return levels

    def _pieces(self, sources: list[Emitter]) -> np.ndarray:
        if not sources:
            return np.zeros(0, PIECE)
        groups, materials, tonnes, parts = zip(*sources, strict=True)
        counts, material = [len(part) for part in parts], np.array(materials)
        weights = np.array(tonnes) * self._per_tonne[material]
        # Joining bytes is many times faster than concatenating records.
        pieces = np.frombuffer(bytearray().join(part.tobytes() for part in parts), PIECE)
        pieces["group"], pieces["material"] = np.repeat(groups, counts), material.repeat(counts)
        pieces["log_weight"] = np.log(np.where(weights > 0, weights, 1)).repeat(counts)
        pieces["decay"] = self._decay[material].repeat(counts)
        return pieces if (weights > 0).all() else pieces[(weights > 0).repeat(counts)]


def _ground(population: Population, crs: pyproj.CRS, delta: np.ndarray) -> Ground:
    def metric(cells: np.ndarray) -> np.ndarray:
        return project(from_cells(population.transform, cells), population.crs, crs)

    rows, columns = population.people.shape
    corner = np.array([columns // 2, rows // 2], float)
    step = max(1, int(_LATTICE_M / np.linalg.norm(np.diff(metric(np.array([corner, corner + 1])), axis=0))))
    across, down = np.meshgrid(np.arange(columns // step + 2), np.arange(rows // step + 2))
    lattice = metric(step * np.column_stack([across.ravel(), down.ravel()])).reshape(*across.shape, 2)
    diagonals = [lattice[1:, 1:] - lattice[:-1, :-1], lattice[1:, :-1] - lattice[:-1, 1:]]
    diagonal_m = float(np.linalg.norm(diagonals, axis=-1).max()) / step
    density = np.ascontiguousarray(population.density, float)
    return Ground(density, np.ascontiguousarray(lattice), step, diagonal_m, delta)


def _clusters(ground: Ground, cells: np.ndarray) -> np.ndarray:
    """The sites on the population grid, halved again and again, so that whole districts can be ruled out."""
    cells = np.ascontiguousarray(cells[((cells >= 0) & (cells < ground.density.shape[::-1])).all(axis=1)])
    xy, density = np.zeros(cells.shape), np.zeros(len(cells))
    locate(ground, cells, xy, density)
    clusters: list[tuple[float, ...]] = []

    def add(sites: np.ndarray, depth: int) -> None:
        low, high = xy[sites].min(axis=0), xy[sites].max(axis=0)
        end, lone = len(clusters) + 2 * len(sites) - 1, sites[0] if len(sites) == 1 else -1
        clusters.append(
            (*(low + high) / 2, np.hypot(*(high - low)) / 2, density[sites].max(), depth, end, lone)
        )
        if len(sites) > 1:
            ordered = sites[np.argsort(xy[sites, (high - low).argmax()], kind="stable")]
            add(ordered[: len(sites) // 2], depth + 1)
            add(ordered[len(sites) // 2 :], depth + 1)

    if len(cells):
        add(np.unique(xy, axis=0, return_index=True)[1], 1)
    return np.array(clusters, CLUSTER)
