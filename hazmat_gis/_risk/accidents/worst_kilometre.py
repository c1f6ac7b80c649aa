"""The kilometre of road that comes nearest to the guide line for societal risk, or passes it furthest.

Roads are followed by their shapes, so lines need not meet at shared ends. Two carriageways, or two lines
drawn over each other, are one road. A street that only crosses it is not.
"""

from math import dist
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from hazmat_gis._ranges import starts_of
from hazmat_gis._risk.accidents.deaths import STEP_M, Stretches

LENGTH_M = 1000.0
BESIDE_M = 30.0
"""A line that runs alongside within this distance is part of the same road."""
_GAP_M = 8.0
_ALONGSIDE, _DOUBLING_BACK = np.cos(np.radians([45, 120]))
_SEED_CELL_M, _SEEDS = 250.0, 30
"""Roads are followed from so many of the worst stretches, and as many in the worst neighbourhoods."""


class Kilometre(NamedTuple):
    pressure: float
    line: shapely.LineString
    weights: np.ndarray
    """The share of each stretch that lies in it."""


class _Steps(NamedTuple):
    """For each stretch, those that follow it, the riskiest first, and the sense in which they are driven."""

    start: np.ndarray
    to: np.ndarray
    sense: np.ndarray


def worst_kilometre(stretches: Stretches, headings: np.ndarray, pressure: np.ndarray) -> Kilometre:
    """`headings` are unit vectors, and `pressure` is that of `SocietalRisk`. A shorter road counts whole."""
    roads = _Roads(stretches, headings, pressure)
    return max(map(roads.worst_through, roads.seeds()), key=lambda each: each.pressure)


class _Roads:
    def __init__(self, stretches: Stretches, headings: np.ndarray, pressure: np.ndarray) -> None:
        self._xy, self._metres = stretches.xy, np.maximum(1000 * stretches.km, 1e-3)
        self._headings, self._pressure, self._tree = headings, pressure, KDTree(stretches.xy)
        self._per_m = pressure.max(axis=1) / self._metres
        pairs = self._tree.query_pairs(STEP_M + _GAP_M, output_type="ndarray")
        self._steps = {sense: self._steps_from(pairs, sense) for sense in (1, -1)}

    def seeds(self) -> list[int]:
        order = np.argsort(-self._per_m, kind="stable")
        cells = (self._xy[order] // _SEED_CELL_M) @ (1, 1j)
        _, first, cell = np.unique(cells, return_index=True, return_inverse=True)
        best, sums = order[first], np.bincount(cell, (self._per_m * self._metres)[order])
        near = KDTree(self._xy[best]).query_ball_point(self._xy[best], LENGTH_M / 2)
        around = np.array([sums[each].sum() for each in near])
        ranked = [best[np.argsort(-by, kind="stable")[:_SEEDS]] for by in (around, self._per_m[best])]
        return list(dict.fromkeys(np.concatenate(ranked).tolist()))

    def worst_through(self, seed: int) -> Kilometre:
        """The worst kilometre of the riskiest way through a stretch."""
        seen = {seed}
        ahead, behind = (self._follow(seed, sense, seen) for sense in (1, -1))
        way = [*((at, -heading) for at, heading in behind[::-1]), (seed, self._headings[seed]), *ahead]
        chain, headings = (np.array(each) for each in zip(*way, strict=True))
        tips = self._xy[chain[[0, -1]]] + headings[[0, -1]] * self._metres[chain[[0, -1]], None] * [
            [-0.5],
            [0.5],
        ]
        xy = np.vstack([tips[0], self._xy[chain], tips[1]])
        along = np.cumsum(np.hypot(*np.diff(xy, axis=0).T))
        part, middle = self._alongside(chain, headings, along[:-1])
        metres = self._metres[part]
        starts = np.unique(
            np.append(along[:-1] - self._metres[chain] / 2, along[-1]).clip(0, max(along[-1] - LENGTH_M, 0))
        )
        # Stretches at the ends of a short road count whole, whatever its bends.
        low = np.where(starts > 0, starts, -np.inf if along[-1] <= LENGTH_M else 0)[:, None]
        inside = np.minimum(middle + metres / 2, starts[:, None] + LENGTH_M) - np.maximum(
            middle - metres / 2, low
        )
        shares = inside.clip(0) / metres
        sums = (shares @ self._pressure[part]).max(axis=1)
        worst, weights = int(sums.argmax()), np.zeros(len(self._xy))
        weights[part] = shares[worst]
        line = substring(shapely.LineString(xy), starts[worst], starts[worst] + LENGTH_M)
        return Kilometre(float(sums[worst]), line, weights)

    def _follow(self, at: int, sense: int, seen: set[int]) -> list[tuple[int, np.ndarray]]:
        """Onward for a kilometre, by the riskiest stretch at each junction. `sense` is 1 or -1."""
        way, metres = [], 0.0
        while metres < LENGTH_M:
            steps = self._steps[sense]
            own = slice(steps.start[at], steps.start[at + 1])
            onward = zip(steps.to[own].tolist(), steps.sense[own].tolist(), strict=True)
            if not (step := next((each for each in onward if each[0] not in seen), None)):
                break
            metres += dist(self._xy[at], self._xy[step[0]])
            at, sense = step
            seen.add(at)
            way.append((at, sense * self._headings[at]))
        return way

    def _steps_from(self, pairs: np.ndarray, sense: int) -> _Steps:
        at, near = np.vstack([pairs, pairs[:, ::-1]]).T
        heading, steps = sense * self._headings[at], self._xy[near] - self._xy[at]
        senses = np.where(_dot(steps, self._headings[near]) < 0, -1, 1)
        own, half_m = senses[:, None] * self._headings[near], self._metres[near] / 2
        offset = heading * self._metres[at, None] / 2 - steps
        gap_m = np.hypot(*(offset - own * _dot(offset, own).clip(-half_m, half_m)[:, None]).T)
        onward = (gap_m <= _GAP_M) & (_dot(steps, heading) > 0.01) & (_dot(own, heading) > _DOUBLING_BACK)
        order = np.flatnonzero(onward)[np.lexsort((gap_m[onward], -self._per_m[near[onward]], at[onward]))]
        return _Steps(starts_of(np.bincount(at[order], minlength=len(self._xy))), near[order], senses[order])

    def _alongside(
        self, chain: np.ndarray, headings: np.ndarray, along_m: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The stretches of a chain and those beside it, and how far along it their middles lie."""
        part = np.unique(np.concatenate(self._tree.query_ball_point(self._xy[chain], BESIDE_M + STEP_M / 2)))
        _, place = KDTree(self._xy[chain]).query(self._xy[part])
        (east, north), (x, y) = headings[place].T, (self._xy[part] - self._xy[chain[place]]).T
        ahead_m, aside_m = x * east + y * north, y * east - x * north
        parallel = np.abs((self._headings[part] * headings[place]).sum(axis=1)) > _ALONGSIDE
        own = parallel & (np.abs(aside_m) <= BESIDE_M) & (np.abs(ahead_m) <= STEP_M)
        return part[own], (along_m[place] + ahead_m)[own]


def _dot(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", one, other)
