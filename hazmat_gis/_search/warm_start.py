"""Earlier plans as the start of a search, after sites or prices have changed."""

from dataclasses import dataclass

import numpy as np

from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import Trip, plan_of

NO_DEPOT = -1


@dataclass(frozen=True)
class EarlierPlans:
    """One material's part of an earlier front, in the present numbering of its sites."""

    plans: list[list[Trip]]
    """Each plan's routes, without the sites that have gone. A route's base may be `NO_DEPOT`."""
    changed: np.ndarray
    """The customers that are new or changed."""


@dataclass(frozen=True)
class WarmStart:
    materials: list[EarlierPlans]
    """Plan k of each belongs to the same earlier plan. A new material has no plans."""
    repriced: bool = False
    """Whether anything but customers changed: prices, limits, depots or roads."""


def completed(data: MaterialData, routes: list[Trip]) -> np.ndarray:
    """A valid plan with these routes, which serves each absent customer alone."""
    routes = [Trip(max(route.base, 1), route.stops) for route in routes if route.base and route.stops]
    absent = set(range(data.first_customer, len(data.sites))) - {s for route in routes for s in route.stops}
    return plan_of(len(data.sites), [*routes, *(Trip(1, (site,)) for site in absent)])
