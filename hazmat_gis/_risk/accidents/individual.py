"""Individual risk: the chance in a year that a person who is always outdoors at one spot dies.

Each straight piece of road is integrated exactly through each ring, so it holds at the kerb as well.
"""

from math import ceil, floor, sqrt
from typing import NamedTuple

import numpy as np
import shapely

from hazmat_gis._kernel import inner, kernel
from hazmat_gis._risk.accidents.daytime import PERIODS
from hazmat_gis._risk.accidents.hazard import profile_of
from hazmat_gis._risk.accidents.traffic import LoadedTraffic, Releases, RoadLinks

MOST_RINGS = 128
"""More rings than this are merged, keeping their lethal area, into as many that widen evenly."""
_FIRST_RING_M, _PIECE_M, _TOLERANCE_M = 2.0, 100.0, 0.25
_ROW = 1 << 32
_PIECE = np.dtype(
    [*((name, "f8") for name in ("x", "y", "east", "north", "half_m", "width_m")), ("row", "i8")]
)
"""Its middle and direction. A tank has no length. `row` is that of its chances."""


class Lanes(NamedTuple):
    """A road with a width counts as several lines, whose spacing may grow with the distance from it."""

    least_m: float
    per_m: float


FINE, FOR_MAPS = Lanes(0.25, 0.0), Lanes(2.5, 0.15)


class _Field(NamedTuple):
    """One material's roads, or its tanks, sorted into squares that are wider than their reach."""

    pieces: np.ndarray
    squares: np.ndarray
    square_m: float
    outer_m: np.ndarray
    chance: np.ndarray
    """[row, ring], in a year: for a metre of road, or for a tank."""


class IndividualRisk:
    def __init__(self, traffic: LoadedTraffic) -> None:
        fields = [_field(own, _road_pieces(traffic.links, own.owner), 1 / 1000) for own in traffic.on_roads()]
        fields += [_field(own, _tank_pieces(xy), 1) for own, xy in traffic.in_tanks()]
        self._fields = [field for field in fields if len(field.outer_m) and len(field.pieces)]
        self.reach_m = max(
            (float(each.outer_m[-1] + each.pieces["width_m"].max() / 2) for each in self._fields), default=0.0
        )

    def at(self, xy: np.ndarray, lanes: Lanes = FINE) -> np.ndarray:
        risk, xy = np.zeros(len(xy)), np.ascontiguousarray(xy, float)
        for field in self._fields:
            _add_risk(field, xy, lanes, risk)
        return risk


def _road_pieces(links: RoadLinks, chosen: np.ndarray) -> np.ndarray:
    lines = shapely.segmentize(shapely.simplify(links.lines[chosen], _TOLERANCE_M), _PIECE_M)
    xy, row = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(xy, axis=0)
    first = np.flatnonzero((np.diff(row) == 0) & steps.any(axis=1))
    pieces, metres = np.zeros(len(first), _PIECE), np.hypot(*steps[first].T)
    pieces["x"], pieces["y"] = (xy[first] + steps[first] / 2).T
    pieces["east"], pieces["north"] = steps[first].T / metres
    pieces["half_m"], pieces["row"], pieces["width_m"] = (
        metres / 2,
        row[first],
        links.width_m[chosen[row[first]]],
    )
    return pieces


def _tank_pieces(xy: np.ndarray) -> np.ndarray:
    pieces = np.zeros(len(xy), _PIECE)
    (pieces["x"], pieces["y"]), pieces["east"], pieces["row"] = xy.T, 1, np.arange(len(xy))
    return pieces


def _field(releases: Releases, pieces: np.ndarray, scale: float) -> _Field:
    used = [
        (period, load) for period in PERIODS for load in np.flatnonzero(releases.per_year[:, period].any(0))
    ]
    profiles = [
        profile_of(releases.outcomes(float(releases.loads_t[load]), period), outdoors=True)
        for period, load in used
    ]
    outer_m = np.unique(np.concatenate([np.zeros(0), *(each.outer_m for each in profiles)]))
    if len(outer_m) > MOST_RINGS:
        outer_m = np.geomspace(min(_FIRST_RING_M, outer_m[-1] / 2), outer_m[-1], MOST_RINGS)
    squared = np.append(0, outer_m**2)
    chances = np.zeros((len(used), len(outer_m)))
    for own, profile in zip(chances, profiles, strict=True):
        running = np.interp(
            squared, np.append(0, profile.outer_m**2), np.append(0, np.cumsum(profile.areas_m2))
        )
        own[:] = np.diff(running) / np.diff(np.pi * squared)
    period, load = np.array(used, int).reshape(-1, 2).T
    square_m = float(outer_m.max(initial=1) + (_PIECE_M + pieces["width_m"].max(initial=0)) / 2)
    squares = (pieces["y"] // square_m).astype(np.int64) * _ROW + (pieces["x"] // square_m).astype(np.int64)
    order, chance = np.argsort(squares), scale * releases.per_year[:, period, load] @ chances
    return _Field(pieces[order], squares[order], square_m, outer_m, chance)


@kernel
def _add_risk(field: _Field, xy: np.ndarray, lanes: Lanes, risk: np.ndarray) -> None:
    pieces, squares, square_m, outer_m, chance = field
    for spot in range(len(risk)):
        x, y = xy[spot, 0], xy[spot, 1]
        for row in range(floor(y / square_m) - 1, floor(y / square_m) + 2):
            middle = row * _ROW + floor(x / square_m)
            place = np.searchsorted(squares, middle - 1)
            while place < len(squares) and squares[place] <= middle + 1:
                piece, place = pieces[place], place + 1
                ahead = abs((x - piece.x) * piece.east + (y - piece.y) * piece.north)
                aside = (y - piece.y) * piece.east - (x - piece.x) * piece.north
                distance = sqrt(max(ahead - piece.half_m, 0) ** 2 + aside**2)
                if distance > outer_m[-1] + piece.width_m / 2:
                    continue
                if not piece.half_m:
                    risk[spot] += chance[piece.row, np.searchsorted(outer_m, distance)]
                    continue
                count = max(ceil(piece.width_m / max(lanes.least_m, lanes.per_m * distance)), 1)
                near, far = ahead - piece.half_m, ahead + piece.half_m
                for lane in range(count):
                    off = aside + ((lane + 0.5) / count - 0.5) * piece.width_m
                    risk[spot] += _along(outer_m, chance, piece.row, off, max(near, 0.0), far) / count
                    if near < 0:
                        risk[spot] += _along(outer_m, chance, piece.row, off, 0.0, -near) / count


@inner
def _along(
    outer_m: np.ndarray, chance: np.ndarray, row: int, aside: float, start: float, end: float
) -> float:
    """Over a line that passes `aside` of the spot, from `start` to `end` past its nearest point."""
    total = 0.0
    for ring in range(np.searchsorted(outer_m, sqrt(aside**2 + start**2)), len(outer_m)):
        leaves = min(sqrt(max(outer_m[ring] ** 2 - aside**2, 0.0)), end)
        total += chance[row, ring] * max(leaves - start, 0.0)
        if leaves >= end:
            break
        start = leaves
    return total
