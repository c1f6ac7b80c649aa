"""Who dies in a cloud, of its poison or because it catches fire."""

from functools import lru_cache
from math import pi, sqrt

import numpy as np

from hazmat_gis._risk.accidents.air import MOLAR_MASS_G, Air
from hazmat_gis._risk.accidents.dispersion import BOX_PER_SIGMA, Cloud, Release, cloud_of
from hazmat_gis._risk.accidents.footprint import (
    LEAST_CHANCE,
    NO_FOOTPRINT,
    RINGS,
    Footprint,
    chance_of_dying,
    farthest,
    footprint_of,
    middles,
)
from hazmat_gis._scenario.accident_settings import FARTHEST_M, FlammableGas, ToxicGas

_MG_PER_KG = 1e6
_EDGES = np.linspace(0, 1, RINGS + 1)[1:]
_ACROSS = middles(np.linspace(0, 1, 17)[1:])
"""Where a ring is sampled, from the cloud's middle to its side."""
_SIDE_SIGMAS = 4.0
_PROBES_M = np.geomspace(0.1, FARTHEST_M, 96)
_PUFF_STRIDE = 4
"""A puff moves less than its own σx in so many steps, so that no dose is missed between them."""


def _plume_dose(gas: ToxicGas, kg: float, cloud: Cloud) -> np.ndarray:
    """On its middle line."""
    *_, power = gas.toxic_probit
    return (_MG_PER_KG * cloud.kg_m3(kg)) ** power * np.minimum(cloud.passing_s / 60, gas.toxic_exposure_min)


def plume_rings(gas: ToxicGas, kg: float, cloud: Cloud, outer_m: np.ndarray) -> Footprint:
    """What lies across the wind is laid along each ring."""
    *_, power = gas.toxic_probit
    there, half_ring_m = cloud.at(middles(outer_m)), pi * middles(outer_m)
    side_m = np.minimum(_SIDE_SIGMAS * there.sigma_y_m, half_ring_m)
    across = np.outer(side_m / there.sigma_y_m, np.append(0, _ACROSS))
    dose = _plume_dose(gas, kg, there)[:, None] * np.exp(-power * across**2 / 2)
    return _across_rings(outer_m, chance_of_dying(gas.toxic_probit, dose), side_m / half_ring_m)


def _across_rings(outer_m: np.ndarray, chance: np.ndarray, sampled: np.ndarray) -> Footprint:
    """`chance` has the middle line and then `_ACROSS`, which cover the share `sampled` of each ring."""
    parts = np.outer(sampled, np.append(0, np.full(len(_ACROSS), 1 / len(_ACROSS))))
    return footprint_of(outer_m, chance, parts, np.zeros(1))


def _puff_chance(gas: ToxicGas, kg: float, cloud: Cloud, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Of dying at each point, as the whole puff drifts by."""
    *_, power = gas.toxic_probit
    minutes = np.gradient(cloud.x_m) / cloud.speed_m_s / 60
    minutes[0] /= 2
    off = ((x[..., None] - cloud.x_m) / cloud.sigma_x_m) ** 2 + (y[..., None] / cloud.sigma_y_m) ** 2
    intensity = (_MG_PER_KG * cloud.kg_m3(kg)) ** power * np.exp(np.maximum(-power / 2 * off, -200))
    dose = np.minimum(intensity @ minutes, intensity.max(axis=-1) * gas.toxic_exposure_min)
    return chance_of_dying(gas.toxic_probit, dose)


@lru_cache(maxsize=4096)
def poisons(gas: ToxicGas, release: Release, stability: str, wind_m_s: float) -> Footprint:
    cloud = cloud_of(gas, release, stability, wind_m_s)
    return (_toxic_plume if release.seconds else _toxic_puff)(gas, release.kg, cloud)


def _toxic_plume(gas: ToxicGas, kg: float, cloud: Cloud) -> Footprint:
    on_line = chance_of_dying(gas.toxic_probit, _plume_dose(gas, kg, cloud))
    reach_m = min(farthest(cloud.x_m, on_line, LEAST_CHANCE), FARTHEST_M)
    return plume_rings(gas, kg, cloud, reach_m * _EDGES**2) if reach_m else NO_FOOTPRINT


def _toxic_puff(gas: ToxicGas, kg: float, cloud: Cloud) -> Footprint:
    cloud = Cloud(*(field[::_PUFF_STRIDE] for field in cloud))
    on_line = _puff_chance(gas, kg, cloud, _PROBES_M, np.zeros(1))
    if not (reach_m := farthest(_PROBES_M, on_line, LEAST_CHANCE)):
        return NO_FOOTPRINT
    outer_m = reach_m * _EDGES**2
    radii_m = middles(outer_m)
    side = np.minimum(_SIDE_SIGMAS * cloud.at(radii_m).sigma_y_m / radii_m, pi)
    angles = np.outer(side, np.append(0, _ACROSS))
    chance = _puff_chance(
        gas, kg, cloud, radii_m[:, None] * np.cos(angles), radii_m[:, None] * np.sin(angles)
    )
    return _across_rings(outer_m, chance, side / pi)


@lru_cache(maxsize=4096)
def flash_fire(gas: FlammableGas, release: Release, stability: str, wind_m_s: float) -> Footprint:
    """The cloud burns when it is at its largest. All die inside it, and nobody outside."""
    cloud = cloud_of(gas, release, stability, wind_m_s)
    limit_kg_m3 = gas.lower_flammable_limit * Air(gas.air_c).kg_m3 * gas.molar_mass_g / MOLAR_MASS_G
    if not (last_m := farthest(cloud.x_m, cloud.kg_m3(release.kg), limit_kg_m3)):
        return NO_FOOTPRINT
    if release.seconds:
        outer_m = last_m * _EDGES
        width = BOX_PER_SIGMA * cloud.at(middles(outer_m)).sigma_y_m / (pi * middles(outer_m))
    else:
        last = cloud.at(np.array(last_m))
        radius_m = sqrt(2 * last.sigma_x_m * last.sigma_y_m)  # A disc with the area of the box.
        outer_m = (last_m + radius_m) * _EDGES
        radii_m = middles(outer_m)
        width = (
            np.arccos(np.clip((radii_m**2 + last_m**2 - radius_m**2) / (2 * radii_m * last_m), -1, 1)) / pi
        )
    hit = (width > 0).astype(float)
    return Footprint(outer_m, hit, np.minimum(width, 1), hit)
