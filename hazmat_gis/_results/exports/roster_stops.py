"""A roster's table of stops, for the office."""

from pathlib import Path

import pandas as pd

from hazmat_gis._results.csv_files import write_csv
from hazmat_gis._results.exports.duties import Amount, Duty
from hazmat_gis._results.exports.wording import moment


def write_roster_stops(duties: list[Duty], file: Path) -> None:
    rows = [
        {
            "truck": duty.truck,
            "trip": tour.trip.number,
            "route": tour.trip.route,
            "seq": seq,
            "site": visit.stop.id,
            "name": visit.stop.name,
            "lon": visit.stop.lon,
            "lat": visit.stop.lat,
            "arrive": moment(visit.call.arrive_h),
            "start": moment(visit.call.start_h),
            "depart": moment(visit.leave_h),
            "work": "load" if not seq else "unload" if amount else "return",
            "material": amount.material if amount else "",
            "quantity_t": amount and amount.tonnes,
            "quantity_l": amount and amount.litres,
            "compartments": " ".join(map(str, amount.compartments)) if amount else "",
        }
        for duty in duties
        for tour in duty.tours
        for seq, visit in enumerate(tour.visits)
        for amount in list[Amount | None](visit.amounts) or [None]
    ]
    write_csv(pd.DataFrame(rows).astype({"quantity_l": "Int64"}), file)
