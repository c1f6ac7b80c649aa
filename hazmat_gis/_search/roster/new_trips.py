"""Offers of a new trip to one customer."""

import numpy as np

from hazmat_gis._kernel import inner, wide
from hazmat_gis._model.roster.data import DUST, RosterData, Row
from hazmat_gis._search.rng import between
from hazmat_gis._search.roster.clock import free_hours
from hazmat_gis._search.roster.offers import offer_trip
from hazmat_gis._search.roster.trips import blank_trip
from hazmat_gis._search.roster.workspace import BEST, NEW_TRIP, TRIAL, RosterWorkspace


@inner
def offer_new_trips(data: RosterData, work: RosterWorkspace, site: int) -> None:
    """In the free hours of each terminal's trucks; failing that, on a further truck."""
    draft, vehicle, control, trial = work.draft, data.vehicle[0], work.control[0], work.offers[TRIAL]
    for _ in range(len(draft.trips)):
        if draft.trips[control.free_trip].stops:
            control.free_trip = (control.free_trip + 1) % len(draft.trips)
        else:
            break
    if draft.trips[control.free_trip].stops:
        return
    fleet, customer, best = 0, draft.customers[site], work.offers[BEST]
    for terminal in range(vehicle.terminals):
        fleet += draft.terminals[terminal].trucks
    trial.trip, loads = NEW_TRIP, min(customer.lack, 1.0)
    first = between(work.rng, wide(0), vehicle.terminals)
    for turn in range(vehicle.terminals):
        trial.terminal = (first + turn) % vehicle.terminals
        base, out = draft.terminals[trial.terminal], data.legs[trial.terminal, site]
        standing = data.sites[trial.terminal].stop_h + data.sites[site].stop_h
        least = vehicle.trip_cost + out.least + data.legs[site, trial.terminal].least
        if (
            base.most_trucks == 0
            or least + control.hour_price * standing >= (best.rate - base.least_rate) * loads
        ):
            continue
        trial.fixed, found, start = vehicle.trip_cost, 0, between(work.rng, wide(0), control.trucks_seen)
        for step in range(control.trucks_seen):
            trial.truck = (start + step) % control.trucks_seen
            truck = draft.trucks[trial.truck]
            if 0 < truck.trips < vehicle.most_trips and truck.terminal == trial.terminal:
                found += _offer_free_hours(data, work, site, control.new_trips_tried - found)
                if found >= control.new_trips_tried:
                    break
        if found == 0 and base.trucks < base.most_trucks and fleet < control.most_trucks:
            trial.truck = 0
            while draft.trucks[trial.truck].trips:
                trial.truck += 1
            trial.fixed += control.truck_price + base.opening * (base.trucks == 0)
            _offer_free_hours(data, work, site, 2 * control.new_trips_tried)


@inner
def _offer_free_hours(data: RosterData, work: RosterWorkspace, site: int, enough: int) -> int:
    """A new trip between those of the trial's truck. Returns how many places would do, up to `enough`."""
    draft, control, trial = work.draft, work.control[0], work.offers[TRIAL]
    base, trip = data.sites[trial.terminal], draft.trips[control.free_trip]
    count, duties, found = draft.trucks[trial.truck].trips, draft.duties[trial.truck], wide(0)
    own = data.sites[site]
    out, back = data.legs[trial.terminal, site].fastest, data.legs[site, trial.terminal].fastest
    hours, windows = base.stop_h + own.stop_h + out + back - DUST, base.windows_to - base.windows_from
    first_slot, first_window = between(work.rng, wide(0), count + 1), between(work.rng, wide(0), windows)
    for step in range(count + 1):
        trial.slot = first_slot + step - (count + 1) * (first_slot + step > count)
        trip.free_from, trip.free_until = free_hours(draft.trips, duties, count, trial.slot)
        if trip.free_until - trip.free_from < hours:
            continue
        for turn in range(first_window, first_window + windows):
            trial.window = base.windows_from + turn - windows * (turn >= windows)
            window = data.windows[trial.window]
            start = max(window.opens, trip.free_from)
            end = min(window.back_by, trip.free_until)
            if start + hours > end or start > window.closes:
                continue
            if _is_open(data.windows, own, start + base.stop_h + out, end - back):
                blank_trip(draft.stops[control.free_trip], trip, trial.terminal, base.stop_h, window)
                found += offer_trip(data, work, control.free_trip, site)
                if found >= enough:
                    return found
    return found


@inner
def _is_open(windows: np.ndarray, site: Row, soonest: float, latest: float) -> bool:
    """Whether a stop fits between two hours."""
    for row in range(site.windows_from, site.windows_to):
        if windows[row].closes >= soonest + site.stop_h - DUST:
            return max(windows[row].opens, soonest) + site.stop_h <= latest + DUST
    return False
