"""Every file of an export but the maps."""

from pathlib import Path

from hazmat_gis._results.exports.gis import write_layers
from hazmat_gis._results.exports.gpx import write_gpx
from hazmat_gis._results.exports.itinerary import itineraries
from hazmat_gis._results.exports.route_sheets import write_stops, write_workbook
from hazmat_gis._results.exports.warnings import broken_limits
from hazmat_gis._results.run import RunData


def write_files(run: RunData, plan: int, folder: Path) -> None:
    write_layers(run, plan, folder)
    routes = itineraries(run, plan)
    write_workbook(run, plan, routes, folder / "route-sheets.xlsx")
    write_stops(routes, folder / "stops.csv")
    (folder / "gpx").mkdir()
    for route in routes:
        write_gpx(route, broken_limits(run, plan), folder / "gpx" / f"{route.route}.gpx")
