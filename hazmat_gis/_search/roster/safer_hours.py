"""Put off those trips of a finished roster that are safer at a later hour."""

import numpy as np

from hazmat_gis._model.roster.data import RosterData
from hazmat_gis._model.roster.figures import driving_risks
from hazmat_gis._risk.accidents.daytime import DAY_FROM_H, DAY_TO_H
from hazmat_gis._search.roster.sketch import Sketch

MARGIN_H = 1e-4
"""Kept from a trip's latest start, against rounding."""
RELUCTANCE = 1e-3
"""A trip is put off only to save this share of its risk."""


def at_safer_hours(data: RosterData, sketch: Sketch) -> np.ndarray:
    """Its calls. Each trip starts as early as it can, unless its latest start gives its truck less risk."""
    if not data.paths["swing"].any():
        return sketch.calls()
    trips, early = sketch.trips, sketch.earliest_starts
    late = np.maximum(np.minimum(trips["late"], trips["free_until"] - trips["hours"]) - MARGIN_H, early)
    early_risk, late_risk = (
        np.bincount(calls["trip"], driving_risks(data, calls)) for calls in map(sketch.calls, (early, late))
    )
    # Putting a trip off may force the truck's next one to be put off too.
    pushes = np.append((np.diff(trips["truck"]) == 0) & ((late + trips["hours"])[:-1] > early[1:]), False)
    extra = np.append(late_risk - early_risk + RELUCTANCE * early_risk, 0)
    for trip in range(len(trips) - 1, -1, -1):
        extra[trip] += pushes[trip] * max(extra[trip + 1], 0)
    starts = np.where(extra[:-1] < 0, _soonest_alike(sketch, early, late), early)
    for trip in np.flatnonzero(pushes).tolist():
        starts[trip + 1] = max(starts[trip + 1], starts[trip] + trips["hours"][trip])
    return sketch.calls(starts)


def _soonest_alike(sketch: Sketch, early: np.ndarray, late: np.ndarray) -> np.ndarray:
    """Once the day or the night has begun, waiting longer only uses up the slack at the end of the shift."""
    loading_h = sketch.stops["service"][sketch.places()[1] == 0]
    since_h = np.minimum(*((late + loading_h - turn) % 24 for turn in (DAY_FROM_H, DAY_TO_H)))
    return np.where(late - since_h > early, np.minimum(late - since_h + MARGIN_H, late), late)
