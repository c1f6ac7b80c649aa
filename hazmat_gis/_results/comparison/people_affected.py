"""Who gains and who loses: both runs' surfaces that add up, on one grid."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import project
from hazmat_gis._results.comparison.both import Both
from hazmat_gis._results.run import RunData
from hazmat_gis._results.surface import fitting_cell_m, grid_of
from hazmat_gis._results.total_risk import TotalRisk
from hazmat_gis._risk.grid import RiskGrid

MOST_CELLS = 400_000
NOTICEABLE = 0.05
"""A cell's risk, or a road's traffic, counts as changed if it moves by this share of the larger figure."""
NEGLIGIBLE = 0.01
"""Nor does a change count that is below this share of the mean risk of those who bear any."""


def in_crs(run: RunData, crs: pyproj.CRS) -> RunData:
    """Two runs at the edge of a UTM zone may have been measured in different ones."""
    if run.crs == crs:
        return run
    moved = copy.copy(run)
    for worked_out in ("site_xy", "people", "traffic"):
        vars(moved).pop(worked_out, None)
    points = {name: project(getattr(run.streets, name), run.crs, crs) for name in ("arc_xy", "path_origin")}
    moved.crs, moved.streets = (
        crs,
        replace(run.streets, arc_xy=points["arc_xy"], path_origin=points["path_origin"]),
    )
    return moved


class SharedSurfaces:
    """The runs must have one CRS."""

    def __init__(self, runs: Both[RunData], measure: str) -> None:
        self.grid, self._measure = _shared_grid(runs), measure
        self._totals = runs.each(lambda run: TotalRisk(run, self.grid))
        self._drawn: Both[dict[int, np.ndarray]] = Both({}, {})

    @cached_property
    def residents(self) -> np.ndarray:
        """In each cell. Only one of the runs may know those at the edge."""
        return np.maximum(*(total.residents for total in self._totals))

    def of(self, plans: Both[int]) -> Both[np.ndarray]:
        for total, drawn, plan in zip(self._totals, self._drawn, plans, strict=True):
            if plan not in drawn:
                drawn[plan] = total.of(plan, self._measure)
        return Both(self._drawn.before[plans.before], self._drawn.after[plans.after])

    def gain_and_lose(self, plans: Both[int]) -> tuple[float, float]:
        """The residents whose risk noticeably falls, and those whose risk noticeably rises."""
        before, after = self.of(plans)
        larger = np.maximum(before, after)
        mean = larger.sum() / (self.residents[larger > 0].sum() or 1)
        least = np.maximum(NOTICEABLE * np.abs(larger), NEGLIGIBLE * mean * self.residents)
        gain, lose = (self.residents[change > least].sum() for change in (before - after, after - before))
        return float(gain), float(lose)

    def cover(self, shape: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
        """The flat numbers of the cells that a polygon touches, and the share of each that it covers."""
        grid, half = self.grid, self.grid.cell_m / 2
        x, y = self._centres.T
        shapely.prepare(reach := shapely.buffer(shape, 1.5 * half))
        cells = np.flatnonzero(shapely.intersects_xy(reach, x, y))
        boxes = shapely.box(x[cells] - half, y[cells] - half, x[cells] + half, y[cells] + half)
        shapely.prepare(shape)
        shares, cut = np.ones(len(cells)), ~shapely.covers(shape, boxes)
        shares[cut] = shapely.area(shapely.intersection(boxes[cut], shape)) / grid.cell_m**2
        return cells, shares

    @cached_property
    def _centres(self) -> np.ndarray:
        return self.grid.centres()


def _shared_grid(runs: Both[RunData]) -> RiskGrid:
    cell_m = max(fitting_cell_m(run, MOST_CELLS) for run in runs)
    grids = [grid_of(run, cell_m) for run in runs]
    west, north = min(grid.west for grid in grids), max(grid.north for grid in grids)
    rows = max(round((north - grid.north) / cell_m) + grid.shape[0] for grid in grids)
    columns = max(round((grid.west - west) / cell_m) + grid.shape[1] for grid in grids)
    return RiskGrid(west, north, cell_m, (rows, columns))
