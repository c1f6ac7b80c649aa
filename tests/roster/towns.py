"""Small towns with shifts."""

import numpy as np

from tests.towns import Town

FREE = {"holding_cost_per_t_day": None, "order_cost": None}


def station(town, point, tonnes_a_day=1, material="fuel", **columns):
    return town.site("customer", point, material, **(FREE | {"demand_t_per_day": tonnes_a_day} | columns))


def street(folder, **vehicle):
    """A terminal at one end of a straight road of 10 km, which a truck drives in 15 minutes."""
    town = Town(folder)
    town.road((0, 0), (5000, 0), (10_000, 0))
    town.fleet |= {"speed_kmh": 40, "hourly_cost": 30, "trip_cost": 10, "fuel_price": 0}
    town.policy["service_level"] = 0.5
    usual = {"capacity_t": 10, "load_min": 30, "stop_min": 15, "unload_t_per_h": 20, "cost_per_day": 120}
    town.vehicle("tanker", "fuel", **(usual | {"shifts": ["Mo-Fr 06:00-14:00"]} | vehicle))
    town.site("terminal", (0, 0))
    return town


def fuel_town(folder):
    """Two products in compartments, two terminals, opening hours, a ban, and a crowded middle."""
    town = Town(folder)
    town.grid(5, 4)
    crowd = np.full((24, 26), 50.0)
    crowd[11:14, 11:15] = 2000
    town.people(crowd, -4500, 7500, 500)
    town.materials = {}
    town.material("petrol", radius_m=400, density_kg_per_l=0.75, storage_risk=1e-5)
    town.material("diesel", radius_m=150, density_kg_per_l=0.85, storage_risk=1e-5)
    town.vehicle(
        "tanker",
        "petrol",
        "diesel",
        compartments_l=[6000, 4000, 2000],
        empty_weight_t=9,
        load_min=30,
        stop_min=15,
        unload_l_per_min=500,
        cost_per_day=100,
        shifts=["Mo-Sa 05:00-13:00"],
    )
    town.fleet |= {"speed_kmh": 25, "hourly_cost": 30, "trip_cost": 10}
    town.site("terminal", (0, 0), "petrol, diesel")
    town.site("terminal", (4000, 3000), "petrol, diesel", opening_cost=20_000, service_life_years=20)
    places = {
        (4000, 1000): "Mo-Sa 06:00-12:00",
        (2000, 2000): "",
        (1000, 3000): "Mo-Fr 08:00-10:00,11:00-18:00",
        (3000, 0): "",
    }
    for number, (point, hours) in enumerate(places.items(), 1):
        for material, tonnes in (("petrol", 0.6 + 0.2 * number), ("diesel", 1.7 - 0.2 * number)):
            station(town, point, tonnes, material, id=f"S{number}", open=hours, capacity_t=6, demand_cv=0.1)
    town.zone((1500, 1500, 2500, 2500), "Mo-Fr 07:00-09:00", local_access=False)
    return town
