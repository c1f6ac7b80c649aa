"""An assessment on a page. assets/parts/accidents.js draws it, inside the macros of accidents.html."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from hazmat_gis._maps import packing
from hazmat_gis._maps.plane import Plane
from hazmat_gis._maps.style import STANDINGS
from hazmat_gis._results.assessment.assessment import AssessmentData, Worst
from hazmat_gis._results.assessment.summary import findings, verdicts
from hazmat_gis._risk.accidents.societal import FnCurve
from hazmat_gis._scenario.summary import shown
from hazmat_gis._threads import in_threads

_OUTLINE_M = 2.0
_LEAST_DEATHS = 0.5
"""The charts begin at one death, and need the step before it."""


class Default(NamedTuple):
    key: str
    value: str
    materials: str
    source: str
    standing: str


def assessed(data: AssessmentData, plane: Plane) -> dict[str, object]:
    """Its sentences, its F–N curves and its contours, the widest first."""
    in_threads(partial(getattr, data), ("contours", "guide_lines"))  # The two slow parts, side by side.
    exceeded, said = data.guide_lines.exceeded, verdicts(data)
    return {
        "findings": findings(data),
        "verdicts": [{"words": words, "exceeded": bool(exceeded[name])} for name, words in said.items()],
        "curve": _points(data.fn),
        "worstKm": _worst(data.worst_kilometre, plane),
        "worstSite": _worst(data.worst_site, plane),
        "contours": [
            {"level": row.individual_risk, "km2": row.area_km2, "residents": row.residents}
            | {"rings": _rings(row.geometry, plane)}
            for row in data.contours[::-1].itertuples()
        ],
    }


def _points(curve: FnCurve) -> list[list[float]]:
    deaths, frequency = curve.points()
    pairs = np.column_stack([deaths, frequency])[deaths >= _LEAST_DEATHS]
    return [[float(f"{value:.3g}") for value in pair] for pair in pairs]


def _worst(worst: Worst | None, plane: Plane) -> dict[str, object] | None:
    if not worst:
        return None
    line = plane.from_metric(shapely.get_coordinates(worst.shape)).round().ravel().tolist()
    return {"name": worst.name, "line": line, "curve": _points(worst.curve)}


def _rings(area: shapely.Geometry, plane: Plane) -> dict[str, str]:
    rings = shapely.transform(shapely.get_rings(shapely.get_parts(area)), plane.from_lonlat)
    return packing.shapes(shapely.simplify(rings, _OUTLINE_M, preserve_topology=False))


def default_rows(data: AssessmentData) -> list[Default]:
    """The unchecked first. Materials that share a default share its row."""
    materials = defaultdict(list)
    for row in data.defaults.itertuples():
        materials[row.standing, row.key.removeprefix("accidents."), shown(row.value), row.source].append(
            row.material
        )
    return [
        Default(key, value, ", ".join(names), source, STANDINGS.get(standing, standing))
        for (standing, key, value, source), names in sorted(
            materials.items(), key=lambda each: each[0][0] != "unchecked"
        )
    ]
