"""Take strings of consecutive stops off neighbouring routes, after Christiaens and Vanden Berghe (2020)."""

import numpy as np

from hazmat_gis._kernel import inlined, inner, wide
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import is_first, is_last
from hazmat_gis._search import edits
from hazmat_gis._search.local_search.parameters import RUIN
from hazmat_gis._search.local_search.workspace import Workspace, release_route
from hazmat_gis._search.rng import between, uniform


@inlined
def remove_strings(data: MaterialData, space: Workspace, centre: int) -> None:
    """Detach a few strings around a customer."""
    plan, rng = space.plan, space.rng
    mean_removed = min(RUIN.mean_removed, 1 + (len(plan) - data.first_customer) / 4)
    longest = min(RUIN.longest_string, space.rates.typical.stops + 1, 2 * mean_removed)
    strings = int(1 + uniform(rng) * (4 * mean_removed / (1 + longest) - 1))
    for rank in range(space.near.customers.shape[1]):
        site = wide(space.near.customers[centre, rank])
        if plan[site].prev < 0 or (space.marks[site].touched and uniform(rng) > RUIN.same_route_chance):
            continue
        stops = int(space.tally[space.marks[site].first].stops)
        release_route(space, site)
        length, spared = int(1 + uniform(rng) * min(stops, longest)), 0
        if 1 < length < stops and uniform(rng) < RUIN.split_chance:
            spared = between(rng, wide(1), stops - length + 1)
        _remove_string(plan, site, length, spared, rng)
        strings -= 1
        if strings == 0:
            return


@inner
def _remove_string(plan: np.ndarray, site: int, length: int, spared: int, rng: np.ndarray) -> None:
    """Of `length + spared` stops in a row that include the site, detach all but `spared` in the middle."""
    start, end, count = site, site, 1
    for _ in range(between(rng, wide(0), length + spared)):
        if not is_last(plan, end):
            end, count = edits.after(plan, end), count + 1
    while count < length + spared and not is_first(plan, start):
        start, count = edits.before(plan, start), count + 1
    gap, depot = between(rng, wide(1), max(length, 2)), edits.base_of(plan, site)
    for place in range(length + spared):
        if start == depot:
            return
        if not gap <= place < gap + spared:
            edits.detach(plan, start)
        start = edits.after(plan, start)
