"""Sites that can be planned, but look like a slip."""

import pandas as pd

from hazmat_gis._errors import Problem
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.settings import Settings

MOST_LOADS_A_DAY = 20
"""A busy filling station takes one or two. Litres or kilograms for tonnes make it hundreds."""
MOST_LOADS_IN_A_TANK = 200


def warn_of_doubts(sites: pd.DataFrame, settings: Settings, findings: Problems) -> None:
    trucks_t = {name: material.truck_capacity_t for name, material in settings.materials.items()}
    shared: dict[tuple[str, str, float, float], list[tuple[str, str]]] = {}
    columns = ["file", "id", "role", "material", "lon", "lat", "demand_t_per_day", "capacity_t"]
    for file, site, role, material, lon, lat, demand, tank in zip(
        *(sites[name].tolist() for name in columns), strict=True
    ):
        # A depot often stands at its plant, and one place has a row for each of its materials.
        shared.setdefault((role, material, lon, lat), []).append((file, site))
        if role != "customer":
            continue
        if (loads := demand / trucks_t[material]) > MOST_LOADS_A_DAY:
            findings.warn_of_site(
                f"{file}: demand_t_per_day looks like litres or kilograms; check that it is in tonnes for",
                site,
                f"{loads:,.0f} truckloads a day",
            )
        if (loads := tank / trucks_t[material]) > MOST_LOADS_IN_A_TANK:
            findings.warn_of_site(
                f"{file}: capacity_t looks like litres or kilograms; check that it is in tonnes for",
                site,
                f"{loads:,.0f} truckloads",
            )
    for group in shared.values():
        if len(group) > 1:
            ids = [site for _, site in group]
            findings.warn_of(
                f"{group[0][0]}: several sites stand on the very same point, which may be a stand-in for "
                "unknown places or a row given twice; check",
                Problem(" = ".join(ids), sites=ids),
            )
