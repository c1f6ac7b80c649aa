"""Take stops off trips, after Christiaens and Vanden Berghe (2020), doi:10.1287/trsc.2019.0914."""

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model.roster.data import RosterData
from hazmat_gis._search.rng import between, uniform
from hazmat_gis._search.roster.tanks import place_of
from hazmat_gis._search.roster.trips import cut, mend
from hazmat_gis._search.roster.workspace import RosterWorkspace

SPLIT_CHANCE, LONGER_CHANCE = 0.5, 0.7
"""That stops in the middle of a string stay, and that one more of them does."""
SHARING_CHANCE = 0.5
"""That the ruin spreads to the customers who share a ruined trip, and not only to neighbours."""


@inner
def ruin_strings(data: RosterData, work: RosterWorkspace, seed: int, mean_stops: float) -> None:
    """Strings of stops around a customer, from all of each neighbour's trips or from one."""
    draft, control = work.draft, work.control[0]
    longest = min(control.longest_string, mean_stops)
    strings = (
        control.trips_touched + 1 + int(uniform(work.rng) * max(4 * control.removed / (1 + longest) - 1, 1))
    )
    every, sharing = uniform(work.rng) < 0.5, uniform(work.rng) < SHARING_CHANCE
    neighbour = shared = 0
    while control.trips_touched < strings and neighbour < data.near.shape[1]:
        if sharing and shared < control.sites_touched:
            site, shared = work.touched_sites[shared], shared + 1
        else:
            site, neighbour = data.near[seed, neighbour], neighbour + 1
        visits = draft.customers[site].visits
        chosen = between(work.rng, wide(0), visits)
        # Backwards, since a visit that goes is replaced by the last.
        for visit in range(visits - 1, -1, -1):
            number = draft.visits[site, visit]
            if (every or visit == chosen) and not draft.trips[number].touched:
                _cut_string(data, work, number, site, longest)


@inner
def _cut_string(data: RosterData, work: RosterWorkspace, number: int, site: int, longest: float) -> None:
    count = work.draft.trips[number].stops
    place = place_of(work.draft.stops[number], count, site)
    length, kept = min(1 + int(uniform(work.rng) * min(longest + 0.5, count)), count), 0
    if 1 < length < count and uniform(work.rng) < SPLIT_CHANCE:
        kept = 1
        while length + kept < count and uniform(work.rng) < LONGER_CHANCE:
            kept += 1
    whole = length + kept
    first = between(work.rng, max(place - whole + 1, 1), min(place, count - whole + 1) + 1)
    leading = between(work.rng, wide(1), length) if kept else length
    if kept:
        cut(data.vehicle[0], work, number, first + leading + kept, length - leading)
    cut(data.vehicle[0], work, number, first, leading)
    mend(data, work, number)


@inner
def ruin_hours(data: RosterData, work: RosterWorkspace) -> None:
    """One or two whole trips in a row of some truck, which frees its time for others."""
    draft = work.draft
    truck = between(work.rng, wide(0), work.control[0].trucks_seen)
    slot = between(work.rng, wide(0), draft.trucks[truck].trips)
    for _ in range(between(work.rng, wide(1), wide(3))):
        if slot < draft.trucks[truck].trips:
            number = draft.duties[truck, slot]
            cut(data.vehicle[0], work, number, wide(1), draft.trips[number].stops)
            mend(data, work, number)
