"""The kilometre of road that comes nearest to the guide line for societal risk, or passes it furthest.

Roads are followed by their shapes, so lines need not meet at shared ends. Two carriageways, or two lines
drawn over each other, are one road. A street that only crosses it is not.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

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


def worst_kilometre(stretches: Stretches, headings: np.ndarray, pressure: np.ndarray) -> Kilometre:
    """`headings` are unit vectors, and `pressure` is that of `SocietalRisk`. A shorter road counts whole."""
    roads = _Roads(stretches, headings, pressure)
    return max(map(roads.worst_through, roads.seeds()), key=lambda each: each.pressure)


class _Roads:
    def __init__(self, stretches: Stretches, headings: np.ndarray, pressure: np.ndarray) -> None:
        self._xy, self._metres = stretches.xy, np.maximum(1000 * stretches.km, 1e-3)
        self._headings, self._pressure, self._tree = headings, pressure, KDTree(stretches.xy)
        self._per_m = pressure.max(axis=1) / self._metres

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
        ahead, behind = (self._follow(seed, sign * self._headings[seed], seen) for sign in (1, -1))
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

    def _follow(self, at: int, heading: np.ndarray, seen: set[int]) -> list[tuple[int, np.ndarray]]:
        """Onward for a kilometre, by the riskiest stretch at each junction."""
        way, metres = [], 0.0
        while metres < LENGTH_M:
            tip = self._xy[at] + heading * self._metres[at] / 2
            near = np.array([*set(self._tree.query_ball_point(tip, STEP_M / 2 + _GAP_M)) - seen], int)
            steps, own, half_m = self._xy[near] - self._xy[at], self._headings[near], self._metres[near] / 2
            own = own * np.where((steps * own).sum(axis=1) < 0, -1, 1)[:, None]
            offset = tip - self._xy[near]
            gap_m = np.hypot(*(offset - own * (offset * own).sum(axis=1).clip(-half_m, half_m)[:, None]).T)
            onward = np.flatnonzero(
                (gap_m <= _GAP_M) & (steps @ heading > 0.01) & (own @ heading > _DOUBLING_BACK)
            )
            if not len(onward):
                break
            best = onward[np.lexsort((-gap_m[onward], self._per_m[near[onward]]))[-1]]
            at, heading = int(near[best]), own[best]
            metres += float(np.hypot(*steps[best]))
            seen.add(at)
            way.append((at, heading))
        return way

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
