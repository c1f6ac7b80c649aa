"""A trip's clock: its duration, its detours and its window penalties."""

from math import cos, pi

import numpy as np

from hazmat_gis._kernel import inlined, inner, wide
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import is_last, option_home, option_to
from hazmat_gis._model.stock import Row

WEEK_H = 168.0
_AFTER, _BEFORE = range(2)
"""The columns of `MaterialData.blocked`."""


@inner
def time_trip(data: MaterialData, plan: np.ndarray, tally: np.ndarray, first: int) -> float:
    """Fill in a trip's closed shares and hours, and return the mean window penalty of one run.

    Free cycles drift through the week, so one pass with mean values serves. A timetable is driven
    once for each of its phases.
    """
    trip = tally[first]
    phases = data.cycles[plan[first].cycle].phases if len(data.cycles) else 1
    penalty = trip.hours = trip.loaded_hours = trip.barred = 0.0
    for phase in range(phases):
        start = now = plan[first].minute / 60 + phase * trip.cycle
        at = first
        while True:
            share, hours, barred = _drive(data, option_to(data, plan, at), now)
            now += hours
            trip.barred += barred / phases
            tally[at].share = _running_mean(tally[at].share, share, phase)
            penalty += _window_penalty(data, data.sites[at], now)
            if is_last(plan, at):
                break
            at = wide(plan[at].next)
        share, hours, barred = _drive(data, option_home(data, plan, at), now)
        trip.barred += barred / phases
        tally[at].home_share = _running_mean(tally[at].home_share, share, phase)
        trip.loaded_hours = max(trip.loaded_hours, now - start)
        trip.hours = max(trip.hours, now + hours - start)
    return penalty / phases


@inner
def fastest_hours(data: MaterialData, plan: np.ndarray, first: int) -> float:
    """The least that a route can take, on the fastest option of each leg."""
    hours, at = leg_between(data, wide(plan[first].base), first).fastest, first
    while at != plan[first].base:
        hours, at = hours + leg_between(data, at, wide(plan[at].next)).fastest, wide(plan[at].next)
    return hours


@inlined
def hours_with_stop(hours: float, to: Row, onward: Row, skipped_hours: float) -> float:
    """`fastest_hours` with one more stop, whose legs `to` and `onward` take the place of another."""
    return hours + to.fastest + onward.fastest - skipped_hours


@inner
def expected_hours(data: MaterialData, plan: np.ndarray, first: int) -> float:
    """What a route takes on its chosen options. Under a timetable, that is if it meets no closure."""
    hours, at = data.options[option_to(data, plan, first)].hours, first
    while not is_last(plan, at):
        at = wide(plan[at].next)
        hours += data.options[option_to(data, plan, at)].hours
    return hours + data.options[option_home(data, plan, at)].hours


@inner
def _running_mean(mean: float, value: float, earlier: int) -> float:
    return (mean * earlier + value) / (earlier + 1)


@inner
def _drive(data: MaterialData, index: int, now: float) -> tuple[float, float, bool]:
    """The share of detours, the hours, and whether the detour is closed too."""
    option = data.options[index]
    path, detour = data.path_costs[option.path], data.path_costs[option.detour]
    if len(data.cycles) == 0:
        return option.share, option.hours, option.barred > 0
    if _blocked(data, path, now):
        return 1.0, detour.hours, _blocked(data, detour, now)
    return 0.0, path.hours, False


@inner
def _blocked(data: MaterialData, path: Row, now: float) -> bool:
    for row in range(path.blocked_from, path.blocked_to):
        if data.blocked[row, _AFTER] < now % WEEK_H < data.blocked[row, _BEFORE]:
            return True
    return False


@inner
def _window_penalty(data: MaterialData, site: Row, arrival: float) -> float:
    """[19]"""
    if len(data.cycles) == 0 or site.window_penalty == 0:
        return site.window_penalty / 2
    return site.window_penalty / 2 * (1 - cos(2 * pi * (arrival - site.window_target) / site.window_period))
