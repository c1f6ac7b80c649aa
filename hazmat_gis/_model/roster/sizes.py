"""How much work one vehicle has, and how much time for it."""

from math import inf

import numpy as np

from hazmat_gis._model.roster.data import DUST, RosterData


def likely_visits(data: RosterData) -> np.ndarray:
    """For each site: what the truck and its tanks demand, or what holding costs pay for, up to one a day."""
    sites, vehicle = data.sites, data.vehicle[0]
    loads = (sites["demand"] * sites["provision"] / vehicle["full_t"]).sum(axis=1)
    least = np.maximum(loads, (sites["demand"] / sites["tank"]).max(axis=1))
    holding = (sites["holding"] * sites["demand"]).sum(axis=1) * vehicle["period_h"] / 2
    visit = (
        vehicle["hourly_cost"] * sites["stop_h"] + sites["order_cost"].sum(axis=1) + vehicle["trip_cost"] / 2
    )
    economic = np.minimum(np.sqrt(holding / (visit + DUST)), vehicle["period_h"] / 24)
    return np.ceil(np.maximum(least, economic) - DUST).astype(int)


def shifts_of(data: RosterData) -> np.ndarray:
    return data.windows[: data.sites["windows_to"][data.vehicle[0]["terminals"] - 1]]


def working_hours(data: RosterData) -> float:
    """The most hours that one truck can work in the period."""
    shifts = np.sort(shifts_of(data), order="opens")
    reached = np.maximum.accumulate(shifts["back_by"])
    return float((reached - np.maximum(shifts["opens"], np.append(-inf, reached[:-1]))).sum())
