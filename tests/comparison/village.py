"""One truck a day takes 5 t through a village, or round it past a hamlet.

              hamlet (1,000)
    +------------[===]------------+    Ring Road, 8 km
    |                             |
    T------------[===]------------C    High Street, 4 km
             village (4,000)

A kilometre costs 2, so the ring costs 8 more each way. Both settlements are 1 km long and 400 m wide.
"""

import math

import numpy as np

import hazmat_gis
from tests.towns import Town

VILLAGE = (1500, -200, 2500, 200)
BAN_A_YEAR = 365 * 2 * 8
EXPOSURE = {"High Street": 0.001 * 5 / 24 * 4000, "Ring Road": 0.001 * 5 / 24 * 1000}
"""The coefficient, times the tonnes of an hour, times the people passed."""
DEATHS = {
    road: 365 * 1e-6 * density * math.pi * 0.1**2
    for road, density in (("High Street", 10_000), ("Ring Road", 2500))
}
"""Trips, times the releases on the settlement's kilometre, times the people within 100 m."""


def village(folder, *, ban=False, high_street="High Street"):
    folder.mkdir(parents=True, exist_ok=True)
    town = Town(folder)
    town.road((0, 0), (1000, 0), (3000, 0), (4000, 0), name=high_street)
    town.road((0, 0), (0, 2000), (4000, 2000), (4000, 0), name="Ring Road")
    people = np.zeros((60, 80))
    people[38:42, 35:45], people[18:22, 35:45] = 100, 25
    town.people(people, -2000, 4000)
    town.material("fuel", storage_risk=0, releases_per_km=1e-6, outcomes=[{"share": 1, "deadly": [[100, 1]]}])
    town.fleet |= {"fuel_price": 0, "hourly_cost": 40, "speed_kmh": 20}
    town.policy |= {"cycles_h": [24]}
    town.site("terminal", (0, 0))
    town.site("customer", (4000, 0), demand_t_per_day=5)
    town.sign((2000, 100), {"amenity": "school", "name": "Village school"})
    town.sign((2000, 2100), {"amenity": "hospital", "name": "Hamlet hospital"})
    if ban:
        town.zone(VILLAGE, "24/7", "Village", local_access=False)
    return town


def solved(town, **overrides):
    changes = {"currency": "EUR"} | {key.replace("__", "."): value for key, value in overrides.items()}
    return hazmat_gis.solve(hazmat_gis.load(town.write(), overrides=changes))
