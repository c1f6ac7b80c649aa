"""The roads that either run drives, matched by where they lie.

Each run numbers its own links and cuts them at its own sites, and a street's name may change.
"""

from dataclasses import fields
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from hazmat_gis._ranges import starts_of
from hazmat_gis._results.assessment.streets import streets_of
from hazmat_gis._results.comparison.both import Both
from hazmat_gis._results.run import RunData
from hazmat_gis._risk.accidents.traffic import RoadLinks

STEP_M = 25.0
"""Roads are matched in segments of at most this length."""
APART_M, APART_SHARE, PARALLEL = 3.0, 0.2, 0.99
"""Two segments are one road within so many metres and so much of their length, if the cosine is this high."""
ABSENT = -1


class _Segments(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    link: np.ndarray


class SharedRoads:
    """Stretches of road, each of which lies on one link of each run, or on none of one of them."""

    def __init__(self, runs: Both[RunData]) -> None:
        self._runs = runs
        links = runs.each(lambda run: run.traffic.links)
        old, new = links.each(_segments)
        added = _partners(new, old) == ABSENT
        before = np.append(old.link, np.full(added.sum(), ABSENT))
        after = np.append(_partners(old, new), new.link[added])
        start, end = np.vstack([old.start, new.start[added]]), np.vstack([old.end, new.end[added]])
        begins = np.ones(len(start), bool)
        begins[1:] = (np.diff(before) != 0) | (np.diff(after) != 0) | (start[1:] != end[:-1]).any(axis=1)
        first = np.flatnonzero(begins)
        counts = np.diff(first, append=len(start))
        xy = np.insert(end, first, start[first], axis=0)
        lines = shapely.linestrings(xy, indices=np.repeat(np.arange(len(first)), counts + 1))
        self.lines = shapely.simplify(lines, 0.1, preserve_topology=False) if len(xy) else np.zeros(0, object)
        self.km = shapely.length(self.lines) / 1000
        self._link = Both(before[first], after[first])
        streets = streets_of(_joined(links), [*runs.before.traffic.landmarks, *runs.after.traffic.landmarks])
        in_joined = np.where(before == ABSENT, len(links.before) + after, before)[first]
        self.street = streets.names[streets.of_link[in_joined]]
        """Each stretch's name, which no other street has."""

    def trips(self, plans: Both[int]) -> Both[np.ndarray]:
        """The loaded trips a year on each stretch."""
        before, after = (
            np.append(run.traffic.of_plan(plan).trucks, 0.0)[link]  # ABSENT picks the zero at the end.
            for run, plan, link in zip(self._runs, plans, self._link, strict=True)
        )
        return Both(before, after)


def _segments(links: RoadLinks) -> _Segments:
    xy, link = shapely.get_coordinates(shapely.segmentize(links.lines, STEP_M), return_index=True)
    kept = (np.diff(link) == 0) & np.diff(xy, axis=0).any(axis=1)
    return _Segments(xy[:-1][kept], xy[1:][kept], link[1:][kept])


def _partners(own: _Segments, others: _Segments) -> np.ndarray:
    """For each segment, the other run's link on which its middle lies."""
    partners = np.full(len(own.link), ABSENT)
    if not len(own.link) or not len(others.link):
        return partners
    along, beside = own.end - own.start, others.end - others.start
    metres, middles = np.hypot(*along.T), shapely.points(own.start + along / 2)
    lines = shapely.linestrings(np.stack([others.start, others.end], axis=1))
    one, other = shapely.STRtree(lines).query(middles, "dwithin", np.minimum(APART_M, APART_SHARE * metres))
    cosine = np.abs((along[one] * beside[other]).sum(axis=1)) / metres[one] / np.hypot(*beside[other].T)
    pairs = pd.DataFrame({"one": one, "other": other, "gap": shapely.distance(middles[one], lines[other])})
    nearest = pairs[cosine >= PARALLEL].sort_values("gap", kind="stable").drop_duplicates("one")
    partners[nearest.one] = others.link[nearest.other]
    return partners


def _joined(links: Both[RoadLinks]) -> RoadLinks:
    parts = {
        field.name: np.concatenate([getattr(own, field.name) for own in links]) for field in fields(RoadLinks)
    }
    return RoadLinks(**parts | {"start": starts_of(np.concatenate([np.diff(own.start) for own in links]))})
