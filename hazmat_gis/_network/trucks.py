"""The trucks that road signs are held against: for each material, one that delivers and one that refills."""

from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._scenario.settings import Fleet, Material

EMPTY_T, EMPTY_PER_TONNE = 4.25, 0.375
"""The empty weight grows with the load. These give the usual 18 t with 10 t aboard, and 40 t with 26."""
LEAST_LADEN_RATIO = 1.3
"""No tanker is lighter for its load, so a smaller `fleet.weight_t` is not meant for the refill truck."""
MOST_ROAD_LOAD_T = 30
"""About what a tanker of 44 t carries, the heaviest that most countries allow."""
LENGTHS_M = ((7.5, 7.0), (18, 9.0), (26, 10.5), (32, 11.0), (inf, 16.5))
"""The usual length up to each laden weight: rigid trucks, then the longest articulated one in the EU."""
DRIVEN_AXLE_SHARE, MOST_AXLE_T = 0.65, 11.5
"""The driven axle bears about this share of a two-axle truck, up to the EU's limit."""


@dataclass(frozen=True)
class Truck:
    name: str
    """The material's name, or `refill_truck` of it."""
    material: str
    tunnel_code: str
    water_polluting: bool
    explosive: bool
    weight_t: float
    """Fully laden."""
    height_m: float
    width_m: float
    length_m: float
    axle_load_t: float


def refill_truck(material: str) -> str:
    """The name of the truck that brings a material from its plant to its depots."""
    return f"{material} (refills)"


def trucks(scenario: Scenario) -> list[Truck]:
    """Each material's delivery truck, in the settings' order, and then each one's refill truck."""
    fleet, delivering, refilling = scenario.settings.fleet, [], []
    for name, material in scenario.settings.materials.items():
        load, given = material.truck_capacity_t, fleet.weight_t or 0
        truck = _truck(name, material, fleet, given if given > load else laden_t(load))
        delivering.append(truck)
        bulk = _largest_refill_t(scenario, name)
        if bulk > load:
            weight = given if given >= LEAST_LADEN_RATIO * bulk else laden_t(bulk)
            truck = _heavier(truck, weight)
        refilling.append(replace(truck, name=refill_truck(name)))
    return [*delivering, *refilling]


def laden_t(load_t: float) -> float:
    """The weight of a typical tanker that is full with this load."""
    return round(load_t + EMPTY_T + EMPTY_PER_TONNE * load_t, 1)


def weight_warnings(scenario: Scenario) -> list[str]:
    """Says which weights were derived, since they decide which bridges a truck may cross."""
    given = scenario.settings.fleet.weight_t
    every = {truck.name: truck for truck in trucks(scenario)}
    derived = []
    for name in scenario.settings.materials:
        delivery, refill = every[name].weight_t, every[refill_truck(name)].weight_t
        parts = [f"{delivery:g} t on deliveries"] * (delivery != given)
        parts += [f"{refill:g} t on refills"] * (refill not in (given, delivery))
        derived += [f"{name}, {' and '.join(parts)}"] if parts else []
    if not derived:
        return []
    why = (
        "fleet.weight_t is not given"
        if given is None
        else f"fleet.weight_t, {given:g} t, is too low for the load"
    )
    return [
        f"{scenario.path.name}: {why}, so signs are held against the laden weight of a typical tanker: "
        f"{'; '.join(derived)}. To use your own, give fleet.weight_t and each material's bulk_capacity_t."
    ]


def _truck(name: str, load: Material, fleet: Fleet, weight_t: float) -> Truck:
    return Truck(
        name=name,
        material=name,
        tunnel_code=load.first_barred_tunnel,
        water_polluting=load.water_polluting,
        explosive=load.explosive,
        weight_t=weight_t,
        height_m=fleet.height_m,
        width_m=fleet.width_m,
        length_m=fleet.length_m or _length_m(weight_t),
        axle_load_t=fleet.axle_load_t or _axle_load_t(weight_t),
    )


def _heavier(truck: Truck, weight_t: float) -> Truck:
    """A larger truck than the one that the fleet's figures describe is never taken to be shorter."""
    if weight_t <= truck.weight_t:
        return truck
    return replace(
        truck,
        weight_t=weight_t,
        length_m=max(truck.length_m, _length_m(weight_t)),
        axle_load_t=max(truck.axle_load_t, _axle_load_t(weight_t)),
    )


def _length_m(weight_t: float) -> float:
    return next(length for most_t, length in LENGTHS_M if weight_t <= most_t)


def _axle_load_t(weight_t: float) -> float:
    return round(min(DRIVEN_AXLE_SHARE * weight_t, MOST_AXLE_T), 1)


def _largest_refill_t(scenario: Scenario, name: str) -> float:
    """The bulk truck's capacity. Without one, the largest order that any plan can give a depot."""
    policy, bulk = scenario.settings.policy, scenario.settings.materials[name].bulk_capacity_t
    if bulk:
        return bulk
    sites = scenario.sites[scenario.sites.material == name]
    depots = sites[sites.role == "depot"]
    a_day = np.fmin(sites.demand_t_per_day.sum(), depots.throughput_t_per_day)
    if policy.cycles_h:
        order = a_day * max(policy.cycles_h) / 24
    else:
        each_order = depots.order_cost.where(depots.order_cost > 0, scenario.settings.fleet.trip_cost)
        order = np.sqrt(2 * each_order * a_day / depots.holding_cost_per_t_day)
    if policy.conventions == "standard" or policy.cycles_h:
        order = np.fmin(order, depots.capacity_t)
    known = order[np.isfinite(order)]
    return ceil(known.max()) if len(known) else MOST_ROAD_LOAD_T
