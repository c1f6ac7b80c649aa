"""Risk in space and time, as users get it."""

from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import rasterio
from affine import Affine

from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._results.csv_files import write_csv
from hazmat_gis._results.folder import write_json
from hazmat_gis._results.run import SavedRun
from hazmat_gis._results.surface import Surfaces, grid_of
from hazmat_gis._simulation.events import play
from hazmat_gis._simulation.field import RiskField
from hazmat_gis._simulation.summary import summarise

MOST_DAYS = 36_500
MOST_TRACE_STEPS = 200_000


@dataclass(frozen=True)
class RiskRaster:
    """R at the centres of square cells, in loss per km², with the first row in the north."""

    values: np.ndarray
    transform: Affine
    crs: pyproj.CRS

    def to_file(self, path: str | Path) -> None:
        """Write a GeoTIFF."""
        height, width = self.values.shape
        place = self.crs.to_wkt(), self.transform
        with rasterio.open(
            path, "w", "GTiff", width, height, 1, *place, "float32", compress="deflate"
        ) as out:
            out.write(self.values.astype("float32"), 1)


@dataclass(frozen=True)
class Simulation:
    summary: dict[str, Any]
    """The content of simulation-N.json."""
    stock: pd.DataFrame | None
    """Each tank and depot over time, if a trace was asked for."""
    trucks: gpd.GeoDataFrame | None
    """Each truck under way over time, if a trace was asked for."""

    def save(self, folder: str | Path) -> Path:
        """Write simulation-N.json, and the trace beside it, and return the former's path."""
        stem = f"simulation-{self.summary['plan']}"
        try:
            for name, table in (("stock", self.stock), ("trucks", self.trucks)):
                Path(folder, f"{stem}-{name}.csv").unlink(missing_ok=True)
                if table is not None:
                    write_csv(
                        pd.DataFrame(table).drop(columns="geometry", errors="ignore"),
                        Path(folder, f"{stem}-{name}.csv"),
                    )
            write_json(self.summary, Path(folder, f"{stem}.json"))
        except OSError as error:
            raise InputError(
                f"{folder} cannot be written: {error}. Copy the run to a folder of your own."
            ) from error
        return Path(folder, f"{stem}.json")


def simulate(
    run: SavedRun, plan: int, days: float, seed: int, step_h: float | None, listener: Listener | None
) -> Simulation:
    if not 0 < days <= MOST_DAYS:
        raise InputError(f"The days to simulate must be above 0 and at most {MOST_DAYS:,}, not {days:g}.")
    if seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed}.")
    hours = 24.0 * days
    if step_h is not None and not hours / MOST_TRACE_STEPS <= step_h < inf:
        raise InputError(
            f"A trace of {days:g} days needs a step of at least {hours / MOST_TRACE_STEPS:.3g} h, "
            f"not {step_h:g}."
        )
    with Progress(listener).stage("Simulating") as report:
        timeline = play(run, plan, 0, hours, np.random.default_rng(seed))
        summary = {"plan": plan, "days": days, "seed": seed} | summarise(run, plan, timeline, hours, report)
    if run.settings.policy.conventions == "published":
        summary["note"] = (
            "The planned figures follow the published stock formulas, which real stock does not."
        )
    if step_h is None:
        return Simulation(summary, None, None)
    field, times = RiskField(run, timeline), np.arange(0, hours, step_h)
    return Simulation(summary, field.stock(times), field.trucks(times))


def risk_at(run: SavedRun, plan: int, time_h: Any, lon: Any, lat: Any) -> np.ndarray:
    times, lons, lats = np.broadcast_arrays(*(np.asarray(values, float) for values in (time_h, lon, lat)))
    if not ((np.abs(lons) <= 180) & (np.abs(lats) <= 90)).all():
        raise InputError("lon and lat must be degrees in WGS 84.")
    xy = project(np.column_stack([lons.ravel(), lats.ravel()]), WGS84, run.crs)
    return _at_mean_demand(run, plan, times.ravel(), xy).reshape(times.shape)


def risk_raster(run: SavedRun, plan: int, when: str | float, cell_m: float) -> RiskRaster:
    grid = grid_of(run, cell_m)
    if when == "mean":
        values = Surfaces(run, cell_m).mean(plan)
    elif when == "peak":
        values = Surfaces(run, cell_m).envelope(plan)
    elif isinstance(when, str):
        raise InputError(f"when must be 'mean', 'peak' or a time in hours, not '{when}'.")
    else:
        xy = grid.centres()
        values = _at_mean_demand(run, plan, np.full(len(xy), float(when)), xy).reshape(grid.shape)
    return RiskRaster(values, grid.transform, run.crs)


def _at_mean_demand(run: SavedRun, plan: int, times: np.ndarray, xy: np.ndarray) -> np.ndarray:
    if not len(times):
        return times
    if not (np.abs(times) <= 24 * MOST_DAYS).all():
        raise InputError(f"A time must be in hours from Monday 00:00, and within {MOST_DAYS:,} days of it.")
    return RiskField(run, play(run, plan, times.min(), times.max(), None)).at(times, xy)
