"""Figures for the legs whose paths nobody has looked for, fitted to the known legs."""

import numpy as np

from hazmat_gis._model.material_data import PATH_COST

DISTANCES = 192
"""Steps of straight distance. Step k stands for k² units, so short legs get the finest."""
DENSITIES = 12
"""Classes of risk for each metre, a factor of √2 apart."""
USUAL_DENSITY = 7
PESSIMISM = 0.97
"""An estimate is worse than this share of the known legs, so only promising legs are asked for.

The search looks through many estimates and picks the lowest, so a milder one has it ask for thousands.
"""

PLACE = np.dtype([("x", "f4"), ("y", "f4"), ("density", "i4")])
"""A site's position in the units of `DISTANCES`, and the class of risk of the legs around it."""


def estimated_paths(xy: np.ndarray, table: np.ndarray, options: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each site's `PLACE`, and a path for each class of density and each step of distance."""
    places = np.zeros(len(xy), PLACE)
    if len(table) == len(xy) ** 2:
        return places, np.zeros(0, PATH_COST)
    xy = (xy - xy.min(axis=0)) * (DISTANCES - 1) ** 2 / (np.hypot(*np.ptp(xy, axis=0)) or 1)
    places["x"], places["y"] = xy.T
    origins, targets = np.divmod(table["pair"], len(xy))
    distance = np.hypot(*(xy[origins] - xy[targets]).T)
    # Missing legs are mostly short, so short legs count most.
    padded = distance + np.quantile(distance, 0.25) / 2 + 1
    paths = np.zeros((DENSITIES, DISTANCES), PATH_COST)
    paths["exposure"] = 1
    for name in ("cost", "per_tonne", "hours", "risk"):
        # At any price of risk, the mean of a leg's options is no better than the best of them.
        known = np.add.reduceat(options[name][: table["count"].sum()], table["first"]) / table["count"]
        terms = np.column_stack([np.ones(len(known)), distance]) / padded[:, None]
        fixed, rate = np.linalg.lstsq(terms, known / padded, rcond=None)[0].clip(0)
        fitted, factors = fixed + rate * distance + 1e-300, np.ones(DENSITIES)
        if name == "risk":
            places["density"] = _densities(origins, known / padded, fitted / padded, len(xy))
            factors = np.sqrt(2) ** (np.arange(DENSITIES) - USUAL_DENSITY)
            fitted = fitted * factors[(places["density"][origins] + places["density"][targets] + 1) // 2]
        margin = np.quantile(known / np.maximum(fitted, 1e-12 * known.max() + 1e-300), PESSIMISM)
        paths[name] = max(margin, 1) * factors[:, None] * (fixed + rate * np.arange(DISTANCES) ** 2)
    return places, paths.ravel()


def _densities(origins: np.ndarray, risk: np.ndarray, usual: np.ndarray, count: int) -> np.ndarray:
    ratio = (np.bincount(origins, risk, count) + 1e-200) / (np.bincount(origins, usual, count) + 1e-200)
    return np.clip(np.round(2 * np.log2(ratio)) + USUAL_DENSITY, 0, DENSITIES - 1)
