"""The tables and tracks of an export."""

from pathlib import Path

from hazmat_gis._results.exports.duties import Duty
from hazmat_gis._results.exports.gpx import write_duty_gpx, write_gpx
from hazmat_gis._results.exports.itinerary import itineraries
from hazmat_gis._results.exports.roster_stops import write_roster_stops
from hazmat_gis._results.exports.route_sheets import write_stops, write_workbook
from hazmat_gis._results.exports.warnings import broken_limits
from hazmat_gis._results.run import RunData


def write_duties(run: RunData, plan: int, duties: list[Duty], folder: Path) -> None:
    write_roster_stops(duties, folder / "stops.csv")
    (folder / "gpx").mkdir()
    for duty in duties:
        write_duty_gpx(duty, broken_limits(run, plan), folder / "gpx" / f"{duty.stem}.gpx")


def write_routes(run: RunData, plan: int, folder: Path) -> None:
    routes = itineraries(run, plan)
    write_workbook(run, plan, routes, folder / "route-sheets.xlsx")
    write_stops(routes, folder / "stops.csv")
    (folder / "gpx").mkdir()
    for route in routes:
        if route.driven:
            write_gpx(route, broken_limits(run, plan), folder / "gpx" / f"{route.route}.gpx")
