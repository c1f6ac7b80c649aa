"""The air through which heat and gas travel."""

from math import exp
from typing import NamedTuple

import numpy as np

GRAVITY = 9.81
MOLAR_MASS_G = 28.96
HEAT_CAPACITY_J_KG_K = 1005.0
PRESSURE_PA = 101_325.0
_GAS_CONSTANT = 8.314
_ZERO_C_K = 273.15


class Air(NamedTuple):
    celsius: float
    humidity: float = 0.0
    viscosity_m2_s: float = 1.5e-5

    @property
    def kelvin(self) -> float:
        return self.celsius + _ZERO_C_K

    @property
    def kg_m3(self) -> float:
        return PRESSURE_PA * MOLAR_MASS_G / 1000 / (_GAS_CONSTANT * self.kelvin)

    def transmissivity(self, path_m: np.ndarray) -> np.ndarray:
        """The share of a fire's heat that water vapour lets through."""
        water_pa = self.humidity * 610.94 * exp(17.625 * self.celsius / (self.celsius + 243.04))  # Magnus.
        return np.minimum(2.02 * np.maximum(water_pa * path_m, 1) ** -0.09, 1)
