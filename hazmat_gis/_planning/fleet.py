"""The trucks that a plan of cycles needs, estimated from the hours that they work."""

from collections import defaultdict
from math import ceil

import numpy as np

from hazmat_gis._errors import NoPlanError
from hazmat_gis._model.problem import Problem
from hazmat_gis._model.stock import SLACK
from hazmat_gis._planning.driven_legs import driven_legs, driven_trips, paths_taken
from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._scenario.vehicles import Vehicle


def refill_vehicle(scenario: Scenario, material: str) -> Vehicle:
    """Where none is named, refills have the delivery vehicle's times and price, and count with it."""
    name = scenario.settings.materials[material].refill_vehicle
    return scenario.vehicles[name] if name else scenario.vehicle_of(material)


def hours_a_day(scenario: Scenario, problem: Problem, plan: np.ndarray) -> dict[str, float]:
    """The work of each vehicle that the plan uses, from the start of loading to the return."""
    worked, tallies = defaultdict[str, float](float), Problem(problem.materials).score(plan).tallies
    for name, data, block, tally in zip(
        scenario.settings.materials, problem.materials, problem.blocks, tallies, strict=True
    ):
        trips = driven_trips(data, plan[block], tally)
        legs, totals = driven_legs(data, trips, tally), tally[[trip.stops[0] for trip in trips]]
        leg, path, share = paths_taken(legs)
        hours = totals["standing"] + np.bincount(legs["trip"][leg], share * data.path_costs["hours"][path])
        delivering, refilling = scenario.vehicle_of(name).name, refill_vehicle(scenario, name).name
        for trip, daily in zip(trips, (24 * hours / totals["cycle"]).tolist(), strict=True):
            worked[delivering if trip.base else refilling] += daily
    return worked


def fewest_trucks(hours: float) -> int:
    """The fewest that can work so many hours a day, round the clock."""
    return max(1, ceil(hours / 24 / SLACK))


def passed_counts(scenario: Scenario, problem: Problem, plan: np.ndarray) -> list[str]:
    if not any(vehicle.count for vehicle in scenario.vehicles.values()):
        return []
    return [
        f"The trucks of vehicles.{name} work {hours:.3g} h a day, which takes at least "
        f"{fewest_trucks(hours)} of them, but its count is {count}."
        for name, hours in hours_a_day(scenario, problem, plan).items()
        if (count := scenario.vehicles[name].count) and fewest_trucks(hours) > count
    ]


def within_counts(scenario: Scenario, problem: Problem, plans: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Which plans the fleet can drive, and a warning of the others. Raises NoPlanError if none."""
    passed = [passed_counts(scenario, problem, plan) for plan in plans]
    kept = np.array([not each for each in passed])
    remedy = "Raise the count, or give a higher cost_per_day, so that the search saves the trucks' time."
    if not kept.any():
        least = min(plans, key=lambda plan: sum(hours_a_day(scenario, problem, plan).values()))
        raise NoPlanError(
            f"{scenario.path}: every plan that the search found needs more trucks than there are. {remedy} "
            "This is the one with the least work:",
            *passed_counts(scenario, problem, least),
        )
    warnings = [
        f"{(~kept).sum()} of the {len(plans)} plans found are left out, as they need more trucks than there "
        f"are. In the cheapest of them: {' '.join(first)} {remedy}"
        for first in [each for each in passed if each][:1]
    ]
    return kept, warnings
