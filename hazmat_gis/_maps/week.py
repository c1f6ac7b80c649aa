"""What the report needs to chart the trucks' week. assets/report/roster.js reads it."""

from hazmat_gis._maps import packing
from hazmat_gis._results.run import RunData
from hazmat_gis._results.trips import period_h
from hazmat_gis._scenario.vehicles import vehicles

_ROWS = ["truck", "vehicle", "seq", "site", "arrive_h", "start_h", "depart_h", "material", "quantity_t"]


def roster_data(run: RunData) -> dict[str, object] | None:
    if run.roster is None:
        return None
    rows = run.roster.assign(quantity_t=run.roster.quantity_t.fillna(0))
    return {
        "hours": period_h(run),
        "rows": packing.plans_table(rows, _ROWS),
        "shifts": [
            (name, [window for shift in vehicle.shifts for window in shift.windows])
            for name, vehicle in vehicles(run.settings).items()
        ],
        "densities": [material.density_kg_per_l for material in run.settings.materials.values()],
    }
