"""A terminal's opening cost is paid once, however many of its materials a plan takes from it."""

import pandas as pd

from hazmat_gis._model.problem import SharedTerminal
from hazmat_gis._planning.numbering import Numbering
from hazmat_gis._year import YEAR_H


def opening_costs(sites: pd.DataFrame) -> pd.Series:
    """For each row of the scenario's sites, what its material pays an hour when it is searched alone.

    A material that has no other base pays all. Otherwise they share by their demand.
    """
    costs = _hourly(sites)
    bases = sites.material[sites.role.isin(["depot", "terminal"])].value_counts()
    demand = sites.groupby("material").demand_t_per_day.sum()
    for _, rows in sites[(sites.role == "terminal") & (costs > 0)].groupby("id"):
        weights = rows.material.map(bases) == 1
        weights = weights if weights.any() else rows.material.map(demand)
        costs[rows.index] *= weights / weights.sum()
    return costs


def shared_terminals(sites: pd.DataFrame, numberings: list[Numbering]) -> tuple[SharedTerminal, ...]:
    """Those whose cost ties materials together. One that every plan must open does not."""
    places: dict[str, dict[int, int]] = {}
    always_open = set()
    for material, numbering in enumerate(numberings):
        for site in range(1, numbering.first_customer):
            places.setdefault(numbering.ids[site], {})[material] = site
        if numbering.first_customer == 2:
            always_open.add(numbering.ids[1])
    terminals = sites[sites.role == "terminal"].drop_duplicates("id")
    return tuple(
        SharedTerminal(cost, places[name])
        for name, cost in zip(terminals.id, _hourly(terminals), strict=True)
        if cost > 0 and len(places[name]) > 1 and name not in always_open
    )


def _hourly(sites: pd.DataFrame) -> pd.Series:
    return sites.opening_cost / (sites.service_life_years * YEAR_H)
