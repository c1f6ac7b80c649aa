"""R(t, x, y): the risk at a place and a moment, from tanks, depots and moving trucks."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from hazmat_gis._results.run import RunData
from hazmat_gis._risk.field import density_at, risk_of
from hazmat_gis._risk.formulas import impact
from hazmat_gis._simulation.events import Drives, Timeline


class RiskField:
    """Times are hours from Monday 00:00, within the timeline's span; places are in the run's metric CRS."""

    def __init__(self, run: RunData, timeline: Timeline) -> None:
        self._run, self._timeline = run, timeline
        self._tracks = {drives.path: run.streets.track(drives.path) for drives in timeline.drives}
        self._names = list(run.settings.materials)

    def at(self, times: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """R at each time and its own place."""
        felt = np.zeros((len(self._names), len(times)))
        for tank in self._timeline.tanks:
            share = self._impact(tank.material, xy - self._run.site_xy[tank.site])
            near = np.flatnonzero(share)
            felt[self._names.index(tank.material), near] += tank.stock(times[near]) * share[near]
        for drives, moments, runs, place in self._moving(times):
            share = self._impact(drives.material, xy[moments] - place)
            felt[self._names.index(drives.material), moments] += drives.load_t[runs] * share
        return self._risk(xy, felt)

    def over(self, times: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """R as [time, place], for every time at every place."""
        felt = np.zeros((len(self._names), len(times), len(xy)))
        for index, name in enumerate(self._names):
            tanks = [tank for tank in self._timeline.tanks if tank.material == name]
            impacts = np.array([self._impact(name, xy - self._run.site_xy[tank.site]) for tank in tanks])
            felt[index] = np.column_stack([tank.stock(times) for tank in tanks]) @ impacts
        for drives, moments, runs, place in self._moving(times):
            share = self._impact(drives.material, xy - place[:, None])
            felt[self._names.index(drives.material), moments] += drives.load_t[runs, None] * share
        return self._risk(xy, felt)

    def position(self, drives: Drives, elapsed: np.ndarray) -> np.ndarray:
        xy, clock = self._tracks[drives.path]
        return np.column_stack([np.interp(elapsed, clock, axis) for axis in xy.T])

    def trucks(self, times: np.ndarray) -> gpd.GeoDataFrame:
        """A row for each truck under way at each time, in WGS 84."""
        columns = ["time_h", "route", "trip", "material", "load_t", "x", "y"]
        parts = []
        for drives, moments, runs, xy in self._moving(times, empty_too=True):
            values = times[moments], drives.route, drives.trip[runs], drives.material, drives.load_t[runs]
            parts.append(pd.DataFrame(dict(zip(columns, (*values, *xy.T), strict=True))))
        table = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
        table = table.sort_values(["time_h", "route", "trip"], ignore_index=True)
        points = gpd.points_from_xy(table.pop("x"), table.pop("y"), crs=self._run.crs).to_crs(4326)
        return gpd.GeoDataFrame(table.assign(lon=points.x, lat=points.y), geometry=points)

    def stock(self, times: np.ndarray) -> pd.DataFrame:
        """A row for each tank and depot at each time."""
        parts = [
            pd.DataFrame(
                {"time_h": times, "site": tank.site, "material": tank.material, "stock_t": tank.stock(times)}
            )
            for tank in self._timeline.tanks
        ]
        return pd.concat(parts).sort_values("time_h", kind="stable", ignore_index=True)

    def _moving(
        self, times: np.ndarray, *, empty_too: bool = False
    ) -> Iterator[tuple[Drives, np.ndarray, np.ndarray, np.ndarray]]:
        """Batches of trucks under way: their drives, the indices of times and runs, and their places."""
        for drives in self._timeline.drives:
            if not (empty_too or drives.load_t.any()):
                continue
            # Both ends are found as the arrivals were, so that a load is never in a truck and a tank at once.
            latest = np.searchsorted(drives.start, times, side="right")
            arrived = np.searchsorted(drives.start + drives.hours, times, side="right")
            for behind in range((latest - arrived).max(initial=0)):
                moments = np.flatnonzero(latest - arrived > behind)
                runs = arrived[moments] + behind
                yield drives, moments, runs, self.position(drives, times[moments] - drives.start[runs])

    def _impact(self, material: str, offset_m: np.ndarray) -> np.ndarray:
        distance_m = np.sqrt(np.einsum("...i,...i", offset_m, offset_m))
        return impact(self._run.settings.materials[material], distance_m)

    def _risk(self, xy: np.ndarray, felt: np.ndarray) -> np.ndarray:
        return risk_of(self._run.settings, density_at(self._run.population, self._run.crs, xy), felt)
