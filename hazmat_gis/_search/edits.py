"""The elementary changes to a plan, from which all operators are made."""

import numpy as np

from hazmat_gis._kernel import inner, kernel, wide
from hazmat_gis._model.legs import leg_between
from hazmat_gis._model.material_data import MaterialData
from hazmat_gis._model.plan import is_first, is_last, option_to


@inner
def after(plan: np.ndarray, site: int) -> int:
    return wide(plan[site].next)


@inner
def before(plan: np.ndarray, site: int) -> int:
    return wide(plan[site].prev)


@inner
def base_of(plan: np.ndarray, site: int) -> int:
    return wide(plan[site].base)


@inner
def first_of(plan: np.ndarray, site: int) -> int:
    while not is_first(plan, site):
        site = before(plan, site)
    return site


@inner
def ahead(plan: np.ndarray, site: int, steps: int) -> int:
    """The stop so many places on, or the route's last."""
    while steps > 0 and not is_last(plan, site):
        site, steps = after(plan, site), steps - 1
    return site


@inner
def stops_from(plan: np.ndarray, site: int) -> int:
    count = 1
    while not is_last(plan, site):
        site, count = after(plan, site), count + 1
    return count


@inner
def route_differs(plan: np.ndarray, other: np.ndarray, first: int) -> bool:
    at, depot = first, base_of(plan, first)
    while at != depot and plan[at].prev == other[at].prev and plan[at].next == other[at].next:
        at = after(plan, at)
    return at != depot


@inner
def detach(plan: np.ndarray, site: int) -> None:
    """Take a customer off its route, if it is on one."""
    stop = plan[site]
    if stop.prev < 0:
        return
    if stop.prev != stop.base:
        plan[stop.prev].next = stop.next
    if stop.next != stop.base:
        following = plan[stop.next]
        following.prev, following.cycle, following.minute = stop.prev, stop.cycle, stop.minute
    stop.prev = -1


@kernel
def detach_all(plan: np.ndarray, sites: np.ndarray) -> None:
    for site in sites:
        detach(plan, site)


@inner
def attach(plan: np.ndarray, site: int, depot: int, left: int, right: int) -> None:
    """Put a detached customer between two neighbours, either of which may be the depot."""
    stop = plan[site]
    stop.base, stop.prev, stop.next = depot, left, right
    if left != depot:
        plan[left].next = site
    if right != depot:
        following = plan[right]
        following.prev, stop.cycle, stop.minute = site, following.cycle, following.minute


@inner
def put_after(plan: np.ndarray, site: int, other: int) -> None:
    detach(plan, site)
    attach(plan, site, base_of(plan, other), other, after(plan, other))


@inner
def put_before(plan: np.ndarray, site: int, other: int) -> None:
    detach(plan, site)
    attach(plan, site, base_of(plan, other), before(plan, other), other)


@inner
def put_beside(plan: np.ndarray, site: int, other: int, in_front: bool) -> None:
    if in_front:
        put_before(plan, site, other)
    else:
        put_after(plan, site, other)


@inner
def put_alone(plan: np.ndarray, site: int, depot: int) -> None:
    detach(plan, site)
    attach(plan, site, depot, depot, depot)


@inner
def swap(plan: np.ndarray, one: int, other: int) -> None:
    if after(plan, one) == other:
        put_after(plan, one, other)
    elif after(plan, other) == one:
        put_after(plan, other, one)
    elif one != other:
        depot, left, right = base_of(plan, one), before(plan, one), after(plan, one)
        put_after(plan, one, other)
        detach(plan, other)
        attach(plan, other, depot, left, right)


@inner
def reverse(plan: np.ndarray, start: int, end: int) -> None:
    """Turn round the stops from `start` on to `end`."""
    while start != end:
        following = after(plan, start)
        put_after(plan, start, end)
        start = following


@inner
def move_route(plan: np.ndarray, first: int, depot: int, rotate: int) -> None:
    """Serve a route from another depot, starting `rotate` stops further on."""
    last = ahead(plan, first, len(plan))
    _rebase_tail(plan, first, depot)
    plan[first].prev = depot
    for _ in range(rotate if first != last else 0):
        following = after(plan, first)
        put_after(plan, first, last)
        first, last = following, first


@inner
def exchange_tails(plan: np.ndarray, one: int, other: int) -> None:
    """Go on from `one` to `other`, which is on another route, and give that route the stops left over."""
    depot, other_depot = base_of(plan, one), base_of(plan, other)
    tail, left = after(plan, one), before(plan, other)
    _rebase_tail(plan, other, depot)
    plan[one].next, plan[other].prev = other, one
    if tail != depot:
        _rebase_tail(plan, tail, other_depot)
        plan[tail].prev = left
    if left != other_depot:
        plan[left].next = tail if tail != depot else other_depot


@inner
def _rebase_tail(plan: np.ndarray, site: int, depot: int) -> None:
    while not is_last(plan, site):
        plan[site].base = depot
        site = after(plan, site)
    plan[site].base = plan[site].next = depot


@kernel
def tidy(data: MaterialData, plan: np.ndarray) -> None:
    """After edits: open just the depots in use, keep choices in range, and zero what has no meaning."""
    for depot in range(data.first_customer):
        plan[depot].prev = -1
    for site in range(data.first_customer, len(plan)):
        plan[plan[site].base].prev = 0
    for site in range(len(plan)):
        stop = plan[site]
        used = stop.prev >= 0
        stop.path = min(stop.path, leg_between(data, wide(stop.prev), site).count - 1) if used else 0
        last = used and is_last(plan, site)
        stop.home = min(stop.home, leg_between(data, site, wide(stop.base)).count - 1) if last else 0
        if data.plants > 1 and used and site < data.first_customer:
            _return_to_same_plant(data, plan, site)
        if len(data.cycles) and is_first(plan, site):
            stop.minute %= 60 * data.cycles[stop.cycle].slots
        elif not (data.stretches and is_first(plan, site)):
            stop.cycle = stop.minute = 0


@inner
def _return_to_same_plant(data: MaterialData, plan: np.ndarray, depot: int) -> None:
    plant, back = data.options[option_to(data, plan, depot)].plant, leg_between(data, depot, wide(0))
    for choice in range(back.count):
        if data.options[back.first + plan[depot].home].plant != plant:
            plan[depot].home = choice
