"""What a release of a material does."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hazmat_gis._scenario.settings import Material

ROAD_TYPES = ("motorway", "rural", "urban")


class Outcome(NamedTuple):
    """One way in which a release may go, as rings around it. The wind blows from all sides alike."""

    name: str
    share: float
    """Of all releases."""
    outer_m: np.ndarray
    """Each ring's outer radius. The arrays below have a value for each ring."""
    outdoors: np.ndarray
    """The chance that a person outdoors dies, within the part of the ring that is hit."""
    counted: np.ndarray
    """The share of all people there who die, many being indoors."""
    width: np.ndarray
    """The part of the ring that is hit, about the downwind line: 1 for all of it."""


class Profile(NamedTuple):
    """The chance of dying at each distance from a release, over all its outcomes and winds."""

    outer_m: np.ndarray
    chance: np.ndarray

    @property
    def areas_m2(self) -> np.ndarray:
        """Each ring's lethal area: its deaths for each person on a square metre."""
        return np.pi * np.diff(self.outer_m**2, prepend=0) * self.chance


@dataclass(frozen=True)
class Hazard:
    releases_per_km: tuple[float, ...]
    """For each loaded kilometre, by `ROAD_TYPES`."""
    tank_releases_per_year: float
    on_road: Callable[[float, int], list[Outcome]]
    """The outcomes, given the tonnes aboard and `DAY` or `NIGHT`."""
    in_tank: Callable[[float, int], list[Outcome]]


def profile_of(outcomes: list[Outcome], *, outdoors: bool = False) -> Profile:
    """For people as they are, or for one who is always outdoors."""
    outer_m = np.unique(np.concatenate([np.zeros(0), *(each.outer_m for each in outcomes)]))
    chance = np.zeros(len(outer_m))
    for each in outcomes:
        own = each.share * each.width * (each.outdoors if outdoors else each.counted)
        chance += np.append(own, 0)[np.searchsorted(each.outer_m, outer_m)]
    return Profile(outer_m, chance)


def hazard_of(material: Material) -> Hazard | None:
    """None for a material with no outcomes."""
    if not material.outcomes or not material.releases_per_km:
        return None
    outcomes = []
    for number, given in enumerate(material.outcomes, 1):
        outer_m, chance = np.array(given.deadly, float).T
        outcomes.append(
            Outcome(f"outcome {number}", given.share, outer_m, chance, chance, np.ones(len(chance)))
        )
    rates = tuple(getattr(material.releases_per_km, road) for road in ROAD_TYPES)
    return Hazard(rates, material.storage_releases_per_year or 0, lambda *_: outcomes, lambda *_: outcomes)
