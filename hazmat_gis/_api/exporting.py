"""One plan as files for GIS, drivers and slides."""

from pathlib import Path

import numpy as np

from hazmat_gis._api.risk import RiskRaster
from hazmat_gis._maps.day_sheets import write_day_sheets
from hazmat_gis._maps.folium_map import plan_map
from hazmat_gis._maps.picture import write_picture
from hazmat_gis._maps.timelapse import timelapse_map
from hazmat_gis._progress import Listener, Progress
from hazmat_gis._results.exports.destination import exported, staged_export
from hazmat_gis._results.exports.duties import duties_of
from hazmat_gis._results.exports.files import write_duties, write_routes
from hazmat_gis._results.exports.gis import write_layers
from hazmat_gis._results.measures import MEASURES, measure_of
from hazmat_gis._results.run import RunData
from hazmat_gis._results.surface import Surfaces, fitting_cell_m, grid_of
from hazmat_gis._results.total_risk import TotalRisk
from hazmat_gis._risk.grid import RiskGrid

MOST_LEVELS = 12_000_000
"""Cells times materials, which bounds the memory that the rasters take."""
MOST_TOTAL_CELLS = 1_500_000
"""Fewer, since the people are counted in each, and a toxic cloud reaches many."""


def export(run: RunData, plan: int, folder: Path, listener: Listener | None) -> list[Path]:
    """Write every file of the export, and return their paths."""
    progress = Progress(listener)
    with staged_export(folder, plan) as draft:
        with progress.stage("Writing layers and route sheets"):
            write_layers(run, plan, draft)
            if run.roster is None:
                write_routes(run, plan, draft)
            else:
                duties = duties_of(run, plan)
                write_duties(run, plan, duties, draft)
                write_day_sheets(run, plan, duties, draft / "sheets")
        with progress.stage("Drawing risk"):
            surfaces = Surfaces(run, fitting_cell_m(run, MOST_LEVELS // max(len(run.settings.materials), 3)))
            _write_raster(run, surfaces.grid, surfaces.mean(plan), draft / "risk-mean.tif")
            _write_raster(run, surfaces.grid, surfaces.envelope(plan), draft / "risk-peak.tif")
            totals = TotalRisk(run, grid_of(run, fitting_cell_m(run, MOST_TOTAL_CELLS)))
            total = totals.of(plan)
            _write_raster(run, totals.grid, total, draft / "risk-total.tif")
            if run.traffic.has_outcomes:
                (other,) = set(MEASURES) - {measure_of(run)}
                _write_raster(run, totals.grid, totals.of(plan, other), draft / f"risk-{other}.tif")
        with progress.stage("Drawing maps"):
            plan_map(run, plan, "total").save(draft / "map.html")
            timelapse_map(run, plan).save(draft / "timelapse.html")
            write_picture(run, plan, totals.grid, total, draft / "map.png")
    return [folder / name for name in exported(folder)]


def _write_raster(run: RunData, grid: RiskGrid, values: np.ndarray, file: Path) -> None:
    RiskRaster(values, grid.transform, run.crs).to_file(file)
