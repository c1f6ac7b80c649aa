"""How a cloud of gas spreads and thins as it drifts.

It is a box model. The cloud slumps under its own weight, which also damps the mixing through its top. As it
thins, it turns into the Gaussian cloud of the Yellow Book (CPR 14E). The box has the same mass and the same
highest concentration as that Gaussian cloud.
"""

from functools import lru_cache
from math import log, pi, sqrt
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import kernel
from hazmat_gis._risk.accidents.air import GRAVITY, HEAT_CAPACITY_J_KG_K, MOLAR_MASS_G, Air
from hazmat_gis._scenario.accident_settings import FARTHEST_M, Gas

BOX_PER_SIGMA = sqrt(pi / 2)
"""The box's half width for each standard deviation across, and its height for each one upwards."""
_SPREADS = {
    "A": (0.527, 0.865, 0.28, 0.90),
    "B": (0.371, 0.866, 0.23, 0.85),
    "C": (0.209, 0.897, 0.22, 0.80),
    "D": (0.128, 0.905, 0.20, 0.76),
    "E": (0.098, 0.902, 0.15, 0.73),
    "F": (0.065, 0.902, 0.12, 0.67),
}
"""By stability: σy = a x^b and σz = c x^d. A puff, which does not meander, has half that σy."""
_SPREADS_ROUGHNESS_M = 0.1
_ALONG = 0.13
"""σx for each metre travelled."""
_FRONT_FROUDE = 1.07
_EDGE_MIXING = 0.6
"""The share of a puff's slumping that takes in air."""
_DAMPING = 0.2
"""Mixing through the top is divided by 1 plus this times the Richardson number."""
_KARMAN = 0.4
_WIND_HEIGHT_M = 10.0
_GROWTH = 0.03
"""No size grows by more than this share in a step."""
_MOST_STEPS = 2000


class Cloud(NamedTuple):
    """Its state at each step of its drift."""

    x_m: np.ndarray
    sigma_x_m: np.ndarray
    sigma_y_m: np.ndarray
    sigma_z_m: np.ndarray
    speed_m_s: np.ndarray


class _Drift(NamedTuple):
    puff: bool
    volume: float
    """At the start, in m³ for a puff and m³/s for a plume."""
    buoyancy: float
    """Reduced gravity times volume, which mixing does not change."""
    wind_m_s: float
    roughness_m: float
    across: float
    across_power: float
    up: float
    up_power: float


def excess_weight(gas: Gas) -> float:
    """The kg by which a cloud outweighs the air in its place, for each kg of gas.

    The liquid cools the air as it evaporates, which makes even ammonia heavy.
    """
    cooling = 1e6 * gas.vaporisation_mj_kg / (HEAT_CAPACITY_J_KG_K * Air(gas.air_c).kelvin)
    return max(1 - MOLAR_MASS_G / gas.molar_mass_g + cooling, 0)


@lru_cache(maxsize=256)
def cloud_of(gas: Gas, amount: float, stability: str, wind_m_s: float, *, puff: bool) -> Cloud:
    """`amount` is a puff's kg, or a plume's kg a second."""
    air_m3 = amount / Air(gas.air_c).kg_m3
    across, across_power, up, up_power = _SPREADS[stability]
    drift = _Drift(
        puff,
        air_m3 * (gas.entrained_air + MOLAR_MASS_G / gas.molar_mass_g),
        air_m3 * GRAVITY * excess_weight(gas),
        float(wind_m_s),
        float(gas.roughness_m),
        across / 2 if puff else across,
        across_power,
        up * (gas.roughness_m / _SPREADS_ROUGHNESS_M) ** 0.2,
        up_power,
    )
    cloud = Cloud(*np.empty((len(Cloud._fields), _MOST_STEPS)))
    steps = _follow(drift, cloud)
    return Cloud(*(field[:steps].copy() for field in cloud))


@kernel
def _follow(drift: _Drift, cloud: Cloud) -> int:
    """Fill in the cloud, and return the number of steps. The box starts half as high as it is wide."""
    profile = log(1 + _WIND_HEIGHT_M / drift.roughness_m)
    friction = _KARMAN * drift.wind_m_s / profile
    x, volume, speed = 0.0, drift.volume, drift.wind_m_s
    half_width = (volume / 4) ** (1 / 3) if drift.puff else sqrt(volume / (2 * speed))
    half_length = height = half_width
    for step in range(_MOST_STEPS):
        for _ in range(4):  # A plume's height and its speed depend on each other.
            height = volume / (2 * half_width * (2 * half_length if drift.puff else speed))
            middle = min(max(height / 2, drift.roughness_m), _WIND_HEIGHT_M)
            speed = drift.wind_m_s * log(1 + middle / drift.roughness_m) / profile
        height = volume / (2 * half_width * (2 * half_length if drift.puff else speed))
        sigma_y, sigma_z = half_width / BOX_PER_SIGMA, height / BOX_PER_SIGMA
        cloud.x_m[step], cloud.speed_m_s[step] = x, speed
        cloud.sigma_x_m[step] = half_length / BOX_PER_SIGMA
        cloud.sigma_y_m[step], cloud.sigma_z_m[step] = sigma_y, sigma_z
        if x >= FARTHEST_M:
            break
        richardson = drift.buoyancy / volume * height / friction**2
        slump = _FRONT_FROUDE * friction * sqrt(max(richardson - 1, 0)) / speed
        # Shares of growth for each metre: a Gaussian cloud of this size has come (σ / a)^(1 / b).
        widening = drift.across_power * (drift.across / sigma_y) ** (1 / drift.across_power)
        rising = drift.up_power * (drift.up / sigma_z) ** (1 / drift.up_power) / (1 + _DAMPING * richardson)
        stretching = _ALONG * BOX_PER_SIGMA / half_length
        swelling = widening + rising
        if drift.puff:
            swelling += stretching + _EDGE_MIXING * slump * (1 / half_width + 1 / half_length)
        widening, stretching = widening + slump / half_width, stretching + slump / half_length
        metres = _GROWTH / max(widening, stretching, swelling / 2)
        x += metres
        volume *= 1 + swelling * metres
        half_width *= 1 + widening * metres
        half_length *= 1 + stretching * metres
    return step + 1
