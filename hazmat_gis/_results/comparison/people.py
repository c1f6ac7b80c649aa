"""Whether two runs count the same people. Each keeps only the part of the data that its own roads need."""

import numpy as np
import pandas as pd
import shapely

from hazmat_gis._gis.projection import WGS84
from hazmat_gis._population.population import Population, from_cells, to_cells
from hazmat_gis._results.comparison.both import Both
from hazmat_gis._results.run import RunData

_ROUNDING = 1e-4


def shared_area(runs: Both[RunData]) -> shapely.Geometry:
    """In WGS 84, where both know the residents."""
    return shapely.intersection(*(run.population.covered(WGS84) for run in runs))


def same_city(runs: Both[RunData]) -> bool:
    """Each must have a site where the other knows the residents."""
    area = shared_area(runs)
    return all(run.sites.intersects(area).any() for run in runs)


def same_people(runs: Both[RunData], setting: str) -> bool:
    """`setting` is `population` or `population_day`. Neither a file's name nor its format matters."""
    before, after = (getattr(run, setting) for run in runs)
    if before is None or after is None:
        return before is after
    agree = _cells_agree(before, after)
    return _source(runs.before, setting) == _source(runs.after, setting) if agree is None else agree


def same_crowds(runs: Both[RunData]) -> bool:
    """Those at schools and other places."""
    area = shared_area(runs)
    counted = (run.places[(run.places.people > 0) & run.places.intersects(area)] for run in runs)
    before, after = (sorted(zip(spots_of(own), own.people, own.hours, strict=True)) for own in counted)
    return before == after


def spots_of(places: pd.DataFrame) -> list[str]:
    """Where each place is, to about a metre."""
    return list(shapely.to_wkt(shapely.centroid(places.geometry.to_numpy()), rounding_precision=5))


def _cells_agree(one: Population, other: Population) -> bool | None:
    """None unless the two have cells in common. Those at the edges may hold only part of their people."""
    corners = to_cells(one.transform, from_cells(other.transform, [(0, 0), (1000, 1000)]))
    shift = corners[0].round()
    if one.crs != other.crs or not np.allclose(corners - shift, [[0], [1000]], 0, 0.01):
        return None
    start = shift[::-1].astype(int)
    low, high = np.maximum(start, 0), np.minimum(one.people.shape, start + other.people.shape)
    if start.any() or one.people.shape != other.people.shape:
        low, high = low + 1, high - 1
    if (high <= low).any():
        return None
    first = one.people[tuple(map(slice, low, high))]
    second = other.people[tuple(map(slice, low - start, high - start))]
    return bool(np.abs(first - second).sum() <= _ROUNDING * first.sum())


def _source(run: RunData, setting: str) -> list[object]:
    data, hashes = run.settings.data, run.record["input_hashes"]
    choices = (getattr(data, f"{setting}_{key}") for key in ("unit", "layer", "band"))
    return [*(hashes.get(name, name) for name in data.rasters(setting)), *choices]
