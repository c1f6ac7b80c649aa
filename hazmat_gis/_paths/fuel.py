"""Fuel use, by the comprehensive modal emission model."""

import numpy as np

LITRES_PER_TONNE_KM = 8.403e-3
KERB_T = 3.85

_ENGINE_AND_DRAG = {"standard": (3.66, 1.09e-5), "published": (0.28, 1.529e-3)}


def empty_litres(km: np.ndarray, speed_kmh: np.ndarray, conventions: str) -> np.ndarray:
    """The fuel of an empty truck; each tonne aboard adds LITRES_PER_TONNE_KM."""
    engine, drag = _ENGINE_AND_DRAG[conventions]
    return km * (engine / speed_kmh + drag * speed_kmh**2 + LITRES_PER_TONNE_KM * KERB_T)
