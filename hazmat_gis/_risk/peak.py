"""The peak of a plan's envelope: a bound that R(t, x, y) never passes, at any place or time.

Branch and bound over ever smaller squares of the population grid finds it, so that no place can hide
between samples.
"""

from math import exp, inf, log, sqrt
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import project
from hazmat_gis._kernel import inner, kernel
from hazmat_gis._population.population import Population, from_cells, to_cells
from hazmat_gis._risk.superposition import superpose
from hazmat_gis._scenario.settings import Settings

TOLERANCE = 0.002
"""The bound is at most this share above the envelope's true maximum."""
CUTOFF = log(1e9)
"""Impact counts as nil once it has fallen by this exponent, which is at three radii."""
_SEGMENTS = 12
_DEPTH = 48

PIECE = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "radius", "log_weight", "decay")],
        ("group", "i4"),
        ("material", "i4"),
        ("line", "f8", (_SEGMENTS + 1, 2)),
    ]
)
"""A short stretch of a source inside its bounding circle. Of the pieces of a group, only the worst counts."""


Emitter = tuple[int, int, float, np.ndarray]
"""Group, material, tonnes and pieces. In a list, those of a group stand side by side."""


class Peak(NamedTuple):
    bound: float
    value: float
    """The envelope at (x, y), where `density` people live on a km²."""
    x: float
    y: float
    density: float


class _Lattice(NamedTuple):
    density: np.ndarray
    lattice: np.ndarray
    """The metric place of every `step`-th cell corner."""
    step: int
    diagonal_m: float
    delta: np.ndarray


def pieces_of(xy: np.ndarray) -> np.ndarray:
    """A line, or a single point, cut into pieces."""
    starts = np.arange(0, max(len(xy) - 1, 1), _SEGMENTS)
    lines = xy[np.minimum(starts[:, None] + np.arange(_SEGMENTS + 1), len(xy) - 1)]
    centres = (lines.min(axis=1) + lines.max(axis=1)) / 2
    pieces = np.zeros(len(starts), PIECE)
    pieces["line"], pieces["x"], pieces["y"] = lines, centres[:, 0], centres[:, 1]
    pieces["radius"] = np.linalg.norm(lines - centres[:, None], axis=2).max(axis=1)
    return pieces


def deltas(settings: Settings) -> np.ndarray:
    return np.array([[settings.delta(a, b) for b in settings.materials] for a in settings.materials], float)


class PeakFinder:
    def __init__(
        self, population: Population, crs: pyproj.CRS, site_xy: np.ndarray, settings: Settings
    ) -> None:
        def metric(cells: np.ndarray) -> np.ndarray:
            return project(from_cells(population.transform, cells), population.crs, crs)

        rows, columns = population.people.shape
        corner = np.array([columns // 2, rows // 2], float)
        step = max(1, int(500 / np.linalg.norm(np.diff(metric(np.array([corner, corner + 1])), axis=0))))
        across, down = np.meshgrid(np.arange(columns // step + 2), np.arange(rows // step + 2))
        lattice = metric(step * np.column_stack([across.ravel(), down.ravel()])).reshape(*across.shape, 2)
        diagonals = [lattice[1:, 1:] - lattice[:-1, :-1], lattice[1:, :-1] - lattice[:-1, 1:]]
        diagonal = float(np.linalg.norm(diagonals, axis=-1).max()) / step
        density = np.ascontiguousarray(population.density, float)
        self._grid = _Lattice(
            density, np.ascontiguousarray(lattice), step, diagonal, deltas(settings).clip(0)
        )
        self._seeds = np.ascontiguousarray(
            to_cells(population.transform, project(site_xy, crs, population.crs))
        )
        self._materials = list(settings.materials.values())

    def peak(self, sources: list[Emitter]) -> Peak:
        pieces = self._pieces(sources)
        near = np.empty((_DEPTH + 2, len(pieces) + 1), np.int32)
        space = near, np.zeros((4 * _DEPTH, 4)), np.zeros(len(self._materials))
        return Peak(*_branch_and_bound(self._grid, pieces, self._seeds, *space))

    def levels(self, sources: list[Emitter], peak: Peak) -> dict[int, float]:
        """What each group adds at a peak, superposition aside."""
        pieces, levels = self._pieces(sources), dict[int, float]()
        gaps = shapely.distance(shapely.linestrings(pieces["line"]), shapely.Point(peak.x, peak.y))
        impacts = peak.density * np.exp(pieces["log_weight"] - pieces["decay"] * gaps**2)
        for group, impact in zip(pieces["group"].tolist(), impacts.tolist(), strict=True):
            levels[group] = max(levels.get(group, 0), impact)
        return levels

    def _pieces(self, sources: list[Emitter]) -> np.ndarray:
        sources = [source for source in sources if source[2] * self._materials[source[1]].risk > 0]
        if not sources:
            return np.zeros(0, PIECE)
        group, material, tonnes = (np.array([source[column] for source in sources]) for column in range(3))
        counts = [len(source[3]) for source in sources]
        pieces = np.frombuffer(bytearray().join(source[3].tobytes() for source in sources), PIECE)
        pieces["group"], pieces["material"] = group.repeat(counts), material.repeat(counts)
        risk, decay = np.array([(each.risk, each.decay_per_km2 / 1e6) for each in self._materials]).T
        pieces["log_weight"] = np.log(tonnes * risk[material]).repeat(counts)
        pieces["decay"] = decay[material].repeat(counts)
        return pieces


@kernel
def _branch_and_bound(
    grid: _Lattice,
    pieces: np.ndarray,
    seeds: np.ndarray,
    near: np.ndarray,
    stack: np.ndarray,
    levels: np.ndarray,
) -> tuple[float, float, float, float, float]:
    """`near[depth]` holds a count, then the pieces within reach of the square now open at that depth."""
    rows, columns = grid.density.shape
    near[0, 0] = len(pieces)
    for index in range(len(pieces)):
        near[0, index + 1] = index
    best = (0.0, np.nan, np.nan, 0.0)
    for seed in range(len(seeds)):
        best = _better(best, grid, pieces, near[0], levels, seeds[seed, 0], seeds[seed, 1])
    bound, top, size = 0.0, 1, 1.0
    while size < max(rows, columns):
        size *= 2
    stack[0, 2], stack[0, 3] = size, 1
    while top:
        top -= 1
        column, row, size, depth = stack[top, 0], stack[top, 1], stack[top, 2], int(stack[top, 3])
        if column >= columns or row >= rows:
            continue
        middle = min(column + size / 2, columns - 1e-9), min(row + size / 2, rows - 1e-9)
        x, y = _place(grid, middle[0], middle[1])
        slack = size * grid.diagonal_m / 2
        if _narrow(pieces, near[depth - 1], near[depth], x, y, slack) == 0:
            continue
        if size <= 1 or slack < 2000:
            densest = 0.0
            for down in range(int(row), min(int(row + max(size, 1)), rows)):
                for across in range(int(column), min(int(column + max(size, 1)), columns)):
                    densest = max(densest, grid.density[down, across])
            upper = densest * _intensity(grid, pieces, near[depth], levels, x, y, slack) if densest else 0.0
            if upper > best[0] * (1 + TOLERANCE):
                best = _better(best, grid, pieces, near[depth], levels, middle[0], middle[1])
            if upper <= best[0] * (1 + TOLERANCE) or slack < 0.01:
                bound = max(bound, upper)
                continue
        for quarter in range(4):
            stack[top, 0], stack[top, 1] = column + quarter % 2 * size / 2, row + quarter // 2 * size / 2
            stack[top, 2], stack[top, 3] = size / 2, depth + 1
            top += 1
    return max(bound, best[0]), best[0], best[1], best[2], best[3]


@inner
def _better(
    best: tuple[float, float, float, float],
    grid: _Lattice,
    pieces: np.ndarray,
    near: np.ndarray,
    levels: np.ndarray,
    column: float,
    row: float,
) -> tuple[float, float, float, float]:
    if not (0 <= row < grid.density.shape[0] and 0 <= column < grid.density.shape[1]):
        return best
    # A place on a cell's very edge could be read back as lying in the neighbour.
    inset = 0.1 / grid.diagonal_m
    column = int(column) + min(max(column % 1, inset), 1 - inset)
    row = int(row) + min(max(row % 1, inset), 1 - inset)
    x, y = _place(grid, column, row)
    density = grid.density[int(row), int(column)]
    value = density * _intensity(grid, pieces, near, levels, x, y, 0.0)
    return (value, x, y, density) if value > best[0] else best


@inner
def _place(grid: _Lattice, column: float, row: float) -> tuple[float, float]:
    across, down = column / grid.step, row / grid.step
    x = y = 0.0
    for below in range(int(down), int(down) + 2):
        for beside in range(int(across), int(across) + 2):
            share = (1 - abs(down - below)) * (1 - abs(across - beside))
            x += share * grid.lattice[below, beside, 0]
            y += share * grid.lattice[below, beside, 1]
    return x, y


@inner
def _gap(piece: np.record, x: float, y: float, slack: float) -> float:
    return max(sqrt((piece.x - x) ** 2 + (piece.y - y) ** 2) - piece.radius - slack, 0.0)


@inner
def _narrow(pieces: np.ndarray, wide: np.ndarray, near: np.ndarray, x: float, y: float, slack: float) -> int:
    count = 0
    for place in range(1, wide[0] + 1):
        piece = pieces[wide[place]]
        if piece.decay * _gap(piece, x, y, slack) ** 2 < CUTOFF:
            count += 1
            near[count] = wide[place]
    near[0] = count
    return count


@inner
def _intensity(
    grid: _Lattice, pieces: np.ndarray, near: np.ndarray, levels: np.ndarray, x: float, y: float, slack: float
) -> float:
    """The envelope for each person on a km², with every source `slack` metres nearer than it is."""
    for material in range(len(levels)):
        levels[material] = 0
    worst = -inf
    for place in range(1, near[0] + 1):
        piece = pieces[near[place]]
        if piece.log_weight - piece.decay * _gap(piece, x, y, slack) ** 2 > worst:
            distance = max(_distance(piece.line, x, y) - slack, 0.0)
            worst = max(worst, piece.log_weight - piece.decay * distance**2)
        if place == near[0] or pieces[near[place + 1]].group != piece.group:
            levels[piece.material] += exp(worst)
            worst = -inf
    return superpose(levels, grid.delta)


@inner
def _distance(line: np.ndarray, x: float, y: float) -> float:
    least = inf
    for start in range(_SEGMENTS):
        least = min(least, squared_distance(line, start, x, y))
    return sqrt(least)


@inner
def squared_distance(line: np.ndarray, start: int, x: float, y: float) -> float:
    """From a point to the segment that begins at a line's vertex."""
    east, north = x - line[start, 0], y - line[start, 1]
    run, rise = line[start + 1, 0] - line[start, 0], line[start + 1, 1] - line[start, 1]
    along = min(max((east * run + north * rise) / (run**2 + rise**2 + 1e-18), 0.0), 1.0)
    return (east - along * run) ** 2 + (north - along * rise) ** 2
