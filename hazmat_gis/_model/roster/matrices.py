"""Roster problems from plain matrices, with no roads behind them."""

import numpy as np

from hazmat_gis._model.roster.data import (
    PATH,
    VEHICLE,
    WINDOW,
    RosterData,
    blank_sites,
    fillings_of,
    legs_of,
    nearest_customers,
)


def from_matrices(
    cost: np.ndarray, hours: np.ndarray, windows: list[list[tuple[float, float]]], terminals: int
) -> RosterData:
    """One path for each leg, one material, and a week. The caller fills in the vehicle and the sites.

    `windows` has each terminal's shifts, and then each customer's opening hours.
    """
    count, vehicle = len(cost), np.zeros(1, VEHICLE)
    vehicle["period_h"], vehicle["materials"], vehicle["terminals"] = 168, 1, terminals
    vehicle["max_route_h"] = vehicle["capacity_t"] = np.inf
    vehicle["most_trucks"] = vehicle["most_trips"] = np.iinfo(np.int32).max
    vehicle["full_t"] = vehicle["harm_per_t"] = 1
    sites, paths = blank_sites(count), np.zeros(count**2, PATH)
    sites["windows_to"] = np.cumsum([len(own) for own in windows])
    sites["windows_from"][1:] = sites["windows_to"][:-1]
    paths["cost"], paths["hours"] = cost.ravel(), hours.ravel()
    return RosterData(
        vehicle=vehicle,
        sites=sites,
        windows=np.array([(opens, closes, closes) for own in windows for opens, closes in own], WINDOW),
        fillings=fillings_of([1.0], np.ones(1)),
        legs=legs_of(count, *np.divmod(np.arange(count**2), count), paths, 0),
        paths=paths,
        blocked=np.zeros((0, 2)),
        near=nearest_customers(cost.astype(float), terminals),
    )
