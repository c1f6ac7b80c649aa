"""How much work one vehicle has, and how much time for it."""

from math import inf

import numpy as np

from hazmat_gis._model.roster.data import DUST, RosterData


def likely_visits(data: RosterData) -> np.ndarray:
    """For each site: as many as the truck, the tanks and the hours demand, or as holding costs pay for."""
    sites, vehicle = data.sites, data.vehicle[0]
    loads = (sites["demand"] * sites["provision"] / vehicle["full_t"]).sum(axis=1)
    least = np.maximum(loads, (sites["demand"] / sites["tank"]).max(axis=1))
    least = np.maximum(least, sites["demand"] @ vehicle["unload_h"] / _longest_unloading_h(data))
    holding = (sites["holding"] * sites["demand"]).sum(axis=1) * vehicle["period_h"] / 2
    visit = (
        vehicle["hourly_cost"] * sites["stop_h"] + sites["order_cost"].sum(axis=1) + vehicle["trip_cost"] / 2
    )
    economic = np.minimum(np.sqrt(holding / (visit + DUST)), vehicle["period_h"] / 24)
    return np.ceil(np.maximum(least, economic) - DUST).astype(int)


def _longest_unloading_h(data: RosterData) -> np.ndarray:
    """For each site, in one visit. It is never less than a minute, so that estimates stay finite."""
    sites, shifts, terminals = data.sites, shifts_of(data), data.vehicle[0]["terminals"]
    trip = min((shifts["back_by"] - shifts["opens"]).max(initial=0), data.vehicle[0]["max_route_h"])
    fastest, lengths = data.legs["fastest"], data.windows["closes"] - data.windows["opens"]
    away = (sites["stop_h"][:terminals] + fastest[:terminals].T + fastest[:, :terminals]).min(axis=1)
    window = [
        lengths[first:last].max(initial=0) for first, last in sites[["windows_from", "windows_to"]].tolist()
    ]
    return (np.minimum(window, trip - away) - sites["stop_h"]).clip(1 / 60)


def shifts_of(data: RosterData) -> np.ndarray:
    return data.windows[: data.sites["windows_to"][data.vehicle[0]["terminals"] - 1]]


def working_hours(data: RosterData) -> float:
    """The most hours that one truck can work in the period."""
    shifts = np.sort(shifts_of(data), order="opens")
    reached = np.maximum.accumulate(shifts["back_by"])
    return float((reached - np.maximum(shifts["opens"], np.append(-inf, reached[:-1]))).sum())
