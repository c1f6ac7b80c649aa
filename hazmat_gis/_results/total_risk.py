"""A plan's risk figure, spread over the people who bear it. Each surface adds up to the figure."""

import numpy as np
import pandas as pd
import shapely

from hazmat_gis._ranges import owners, pick_runs, starts_of
from hazmat_gis._results.measures import measure_of, require_outcomes
from hazmat_gis._results.run import RunData
from hazmat_gis._risk.accidents.deaths_surface import DeathsSurface
from hazmat_gis._risk.formulas import stock_risk, transport_risk
from hazmat_gis._risk.grid import RiskGrid
from hazmat_gis._risk.ribbons import TOLERANCE_M
from hazmat_gis._risk.total_surface import TotalSurface, as_lines, disc_shares
from hazmat_gis._year import YEAR_H


def counted_stock_t(run: RunData, stock: pd.DataFrame) -> pd.Series:
    """The tonnes that the paper's measure charges. As published, they are an hour's demand."""
    if run.settings.policy.conventions == "published" and measure_of(run) == "exposure":
        return (stock.demand_t_per_day / 24 + stock.safety_stock_t).where(stock.role != "terminal", 0.0)
    return stock.mean_stock_t


class TotalRisk:
    """Draws any plan of a run on one grid, which is in the run's CRS and holds at least `surface.grid_of`."""

    def __init__(self, run: RunData, grid: RiskGrid) -> None:
        self.grid, self._run, self._deaths = grid, run, DeathsSurface(grid, run.people)

    @property
    def residents(self) -> np.ndarray:
        """In each cell."""
        return self._deaths.residents

    def of(self, plan: int, measure: str = "total") -> np.ndarray:
        """`total` is the measure that the run minimised."""
        measure = measure_of(self._run) if measure == "total" else measure
        return self.deaths(plan) if measure == "deaths" else self.exposure(plan)

    def deaths(self, plan: int) -> np.ndarray:
        """Expected deaths a year, in each cell."""
        require_outcomes(self._run)
        return self._deaths.of(self._run.traffic.of_plan(plan))

    def exposure(self, plan: int) -> np.ndarray:
        """The paper's loss an hour, in each cell."""
        run, surface, links = self._run, TotalSurface(self.grid), self._run.traffic.links
        stock = run.stock[run.stock.plan == plan].merge(
            run.sites[["id", "material", "exposed_people"]].rename(columns={"id": "site"})
        )
        stock["exposed_t"] = counted_stock_t(run, stock) * stock.exposed_people
        for own in run.traffic.materials:
            drives, tanks = own.drives[own.of_plan(plan)], stock[stock.material == own.name]
            paths, path = np.unique(drives["path"], return_inverse=True)
            tonnes_per_h = np.bincount(path, drives["per_year"] * drives["load_t"]) / YEAR_H
            risk = transport_risk(own.material, tonnes_per_h * run.paths.exposed_people.to_numpy()[paths])
            surface.add_ribbons(*self._lines(paths), risk, own.material.reach_m, self.residents)
            xy = np.reshape([run.site_xy[site] for site in tanks.site], (-1, 2))
            risk = stock_risk(own.material, tanks.exposed_t.to_numpy())
            surface.add_ribbons(*as_lines(xy), risk, own.material.reach_m, self.residents)
        for pair, risk in run.traffic.superposed(plan).items():
            # Only those within both radii meet both materials.
            radius_m = min(run.traffic.materials[each].material.reach_m for each in pair)
            vertices, start = pick_runs(links.start, shared := np.flatnonzero(risk))
            shares = disc_shares(radius_m, self.grid.cell_m)
            surface.add_releases(links.xy[vertices], start, risk[shared, None], shares, self.residents)
        return surface.values

    def _lines(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        tracks = [self._run.streets.track(path).xy for path in paths]
        start = starts_of(np.array([len(xy) for xy in tracks], int))
        lines = shapely.linestrings(np.concatenate([np.zeros((0, 2)), *tracks]), indices=owners(start))
        plain = shapely.simplify(lines, TOLERANCE_M, preserve_topology=False)
        lines = np.where(shapely.is_empty(plain), lines, plain)
        return shapely.get_coordinates(lines), starts_of(shapely.get_num_coordinates(lines))
