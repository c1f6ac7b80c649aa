"""When trips can run. Opening hours, shifts, tanks and closures all become windows on a stop's start.

Stretches of a trip are joined in constant time, as in Vidal et al. (2013), doi:10.1016/j.cor.2012.07.018.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._kernel import inner
from hazmat_gis._model.roster.data import DUST, FAR_H, Row


class TimeSegment(NamedTuple):
    """A stretch takes `hours` if it starts between `early` and `late`; infinitely many if it cannot be done.

    An earlier start only adds waiting.
    """

    hours: float
    early: float
    late: float


@inner
def joined(first: TimeSegment, second: TimeSegment) -> TimeSegment:
    if first.early + first.hours > second.late + DUST:
        return TimeSegment(inf, first.early, first.late)
    wait = max(second.early - first.hours - first.late, 0.0)
    early = max(second.early - first.hours, first.early) - wait
    return TimeSegment(first.hours + wait + second.hours, early, min(second.late - first.hours, first.late))


@inner
def stop_span(stop: Row, service: float, drive: float, leave_from: float, leave_by: float) -> TimeSegment:
    """A stop and the leg that leaves it. A truck leaves when its work is done, so it waits beforehand."""
    early = max(stop.opens, leave_from - service)
    late = min(stop.start_by, min(stop.closes, leave_by) - service)
    return TimeSegment(service + drive if early <= late + DUST else inf, early, late)


@inner
def head_of(stop: Row) -> TimeSegment:
    return TimeSegment(stop.head_hours, stop.head_early, stop.head_late)


@inner
def tail_of(stop: Row) -> TimeSegment:
    return TimeSegment(stop.tail_hours, stop.tail_early, stop.tail_late)


@inner
def fits(whole: TimeSegment, trip: Row, max_route_h: float) -> bool:
    """Whether a trip with this span keeps the limit on its length, and fits between its truck's others."""
    start = max(whole.early, trip.free_from)
    return (
        whole.hours <= max_route_h + DUST and start <= min(whole.late, trip.free_until - whole.hours) + DUST
    )


@inner
def time_trip(stops: np.ndarray, trip: Row, max_route_h: float) -> bool:
    """Fill in the spans of a trip and of its stops, and say whether it can be driven."""
    tail = TimeSegment(0.0, -FAR_H, FAR_H)
    for place in range(trip.stops + 1, -1, -1):
        stop = stops[place]
        leave_from = stop.leave_from
        if place <= trip.stops and stops[place + 1].no_waiting:
            leave_from = max(leave_from, stops[place + 1].early - stop.hours)
        own = stop_span(stop, stop.service, stop.hours, leave_from, stop.leave_by)
        stop.early, stop.late = own.early, own.late
        tail = joined(own, tail)
        stop.tail_hours, stop.tail_early, stop.tail_late = tail
    head, busy = TimeSegment(0.0, -FAR_H, FAR_H), 0.0
    for place in range(trip.stops + 1):
        stop = stops[place]
        stop.head_hours, stop.head_early, stop.head_late = head
        head = joined(head, TimeSegment(stop.service + stop.hours, stop.early, stop.late))
        busy += stop.service + stop.hours
    trip.hours, trip.early, trip.late = tail
    trip.waiting = tail.hours - busy
    return fits(tail, trip, max_route_h)


@inner
def time_truck(trips: np.ndarray, duties: np.ndarray, count: int) -> None:
    """Fill in the hours that a truck's other trips leave free for each."""
    free_from, free_until = -FAR_H, FAR_H
    for slot in range(count):
        trip = trips[duties[slot]]
        trip.free_from = free_from
        free_from = max(free_from, trip.early) + trip.hours
    for slot in range(count - 1, -1, -1):
        trip = trips[duties[slot]]
        trip.free_until = free_until
        free_until = min(free_until - trip.hours, trip.late)


@inner
def free_hours(trips: np.ndarray, duties: np.ndarray, count: int, slot: int) -> tuple[float, float]:
    """The most time that a truck can make for a new trip, just before the one in this slot."""
    free_from, free_until = -FAR_H, FAR_H
    if slot > 0:
        earlier = trips[duties[slot - 1]]
        free_from = max(earlier.free_from, earlier.early) + earlier.hours
    if slot < count:
        later = trips[duties[slot]]
        free_until = min(later.free_until - later.hours, later.late)
    return free_from, free_until
