"""Who dies of a fire's heat."""

from functools import lru_cache

import numpy as np

from hazmat_gis._risk.accidents.air import Air
from hazmat_gis._risk.accidents.flames import Fireball, JetFire, PoolFire
from hazmat_gis._risk.accidents.footprint import (
    LEAST_CHANCE,
    Footprint,
    chance_of_dying,
    farthest,
    footprint_of,
    middles,
)
from hazmat_gis._scenario.accident_settings import Flammable

_RINGS = 16
_TURNS = np.linspace(0, 1, 13)[1:] ** 2
"""Directions from downwind to upwind, as shares of a half turn. A jet needs them close together downwind."""
_ANGLES, _PARTS = np.pi * middles(_TURNS), np.diff(_TURNS, prepend=0)
_PROBES = np.geomspace(1, 200, 64)
"""The distances, in radii of the flame, among which its reach is sought."""


@lru_cache(maxsize=4096, typed=True)
def burns(flame: Fireball | PoolFire | JetFire, figures: Flammable) -> Footprint:
    """All die within the flame's radius, and wherever the heat sets houses alight."""
    air, lethal_w_m2 = Air(figures.air_c, figures.humidity), 1000 * figures.lethal_kw_m2
    seconds = min(flame.seconds if isinstance(flame, Fireball) else np.inf, figures.heat_exposure_s)
    *_, power = figures.heat_probit

    def chances(flux: np.ndarray) -> np.ndarray:
        return np.where(flux >= lethal_w_m2, 1, chance_of_dying(figures.heat_probit, flux**power * seconds))

    probes_m = flame.radius_m * _PROBES
    downwind, upwind = flame.flux(np.outer([1, -1], probes_m), np.zeros((2, len(probes_m))), air)
    core_m = max(flame.radius_m, farthest(probes_m, upwind, lethal_w_m2))
    reach_m = farthest(probes_m, chances(downwind), LEAST_CHANCE)
    core = Footprint(np.array([core_m]), *np.ones((3, 1)))
    if reach_m <= core_m:
        return core
    outer_m = np.linspace(core_m, reach_m, _RINGS + 1)[1:]
    radii_m = middles(outer_m, core_m)[:, None]
    flux = flame.flux(radii_m * np.cos(_ANGLES), radii_m * np.sin(_ANGLES), air)
    around = footprint_of(outer_m, chances(flux), _PARTS, flux >= lethal_w_m2)
    return Footprint(*map(np.append, core, around))
