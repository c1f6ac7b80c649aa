"""Why a vehicle has no roster: which limit binds, and what would do."""

from math import ceil

import numpy as np

from hazmat_gis._model.roster.data import DUST
from hazmat_gis._model.roster.sizes import working_hours
from hazmat_gis._planning.roster.builder import RosterBuilder
from hazmat_gis._planning.roster.hours import moment
from hazmat_gis._scenario.problems import MOST_PROBLEMS, listed
from hazmat_gis._search.roster.sketch import Sketch

_MOST_LIKELY_SHORTFALL = 30
"""A tank that is too small lacks a few times its size. With litres read as tonnes, it lacks hundreds."""


def obstacles(builder: RosterBuilder) -> list[str]:
    """What rules out every roster, found before any search."""
    supply = builder.supply
    if not any(builder.windows(terminal) for terminal in range(supply.terminals)):
        return [
            f"{supply.where(terminal)} is open {_opening(builder, terminal)}, which leaves no "
            f"{60 * supply.stop_h[terminal]:g} minutes to load within {_shifts(builder)}. Widen its hours "
            "or a shift."
            for terminal in range(supply.terminals)
        ]
    problems = _throughput(builder)
    for site in range(supply.terminals, len(supply.ids)):
        problems += _too_far(builder, site) or _no_shift(builder, site) or _small_tanks(builder, site)
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [f"... and {len(problems) - MOST_PROBLEMS} more problems."]
    return problems


def why_none(builder: RosterBuilder, nearest: Sketch) -> list[str]:
    """After a search whose best try was this one."""
    supply, left = builder.supply, nearest.left(builder.data)
    path, key = supply.city.scenario.path, f"vehicles.{supply.vehicle.name}"
    if not left.any() and nearest.trucks > (supply.vehicle.count or nearest.trucks):
        hours, each = nearest.trips["hours"].sum(), working_hours(builder.data)
        tight = ", and opening hours crowd it into part of those" * (ceil(hours / each) < nearest.trucks)
        return [
            f"{path}: {key}.count is {supply.vehicle.count}, but the best roster found needs "
            f"{nearest.trucks} trucks. The work takes {hours:,.0f} h in {supply.period_h / 24:g} days, a "
            f"truck's shifts have {each:,.0f} h{tight}. Raise the count to {nearest.trucks}, or lengthen "
            "the shifts."
        ]
    short = [
        f"{supply.where(site)} gets all but {supply.amount(left[site, material], material)} of its "
        f"{supply.vehicle.carries[material]}. {_hindrance(builder, nearest, site, material)}"
        for site, material in np.argwhere(left).tolist()
    ]
    return [
        f"{path}: the search found no roster for {key} that keeps all limits, however many trucks it has. "
        "Relax a limit below, or search for longer with --seconds.",
        *short[:MOST_PROBLEMS],
    ]


def _shifts(builder: RosterBuilder) -> str:
    vehicle = builder.supply.vehicle
    return f"the shifts of vehicles.{vehicle.name} ({'; '.join(shift.text for shift in vehicle.shifts)})"


def _opening(builder: RosterBuilder, site: int) -> str:
    supply = builder.supply
    zones = [
        f"“{zone.name}” (closed {zone.schedule.text})" for zone in supply.zones[site] if not zone.local_access
    ]
    return (supply.store.sites.open.iloc[site] or "at all hours") + f" and lies in {listed(zones)}" * bool(
        zones
    )


def _throughput(builder: RosterBuilder) -> list[str]:
    supply, sites, problems = builder.supply, builder.data.sites, []
    working = [terminal for terminal in range(supply.terminals) if builder.windows(terminal)]
    for material, name in enumerate(supply.vehicle.carries):
        need, room = (
            24
            / supply.period_h
            * np.array([sites["demand"][:, material].sum(), sites["supply"][working, material].sum()])
        )
        if need > room * (1 + DUST):
            ids = listed(supply.ids[terminal] for terminal in working if supply.rows[terminal, material] >= 0)
            problems.append(
                f"{supply.city.scenario.sites_name}: the customers of {name} need {need:.4g} t a day, but "
                f"the terminals that are open in {_shifts(builder)} ({ids or 'none'}) ship {room:.4g} t a "
                "day in all. Raise throughput_t_per_day, widen a terminal's hours, or add a terminal."
            )
    return problems


def _too_far(builder: RosterBuilder, site: int) -> list[str]:
    supply, fastest, terminals = builder.supply, builder.data.legs["fastest"], builder.supply.terminals
    hours = (
        supply.stop_h[:terminals] + fastest[:terminals, site] + fastest[site, :terminals]
    ).min() + supply.stop_h[site]
    limit = builder.data.vehicle[0]["max_route_h"]
    text = (
        f"{supply.where(site)} takes a trip of at least {hours:.3g} h from its nearest terminal, with "
        f"loading and the stop, but policy.max_route_h is {limit:g}. Raise the limit, or add a nearer "
        "terminal."
    )
    return [text] if hours > limit else []


def _no_shift(builder: RosterBuilder, site: int) -> list[str]:
    if builder.starts(site):
        return []
    supply = builder.supply
    drive = 60 * builder.data.legs["fastest"][: supply.terminals, site].min()
    return [
        f"{supply.where(site)} is open {_opening(builder, site)}. No truck can load, drive {drive:.0f} "
        f"minutes, stop there for {60 * supply.stop_h[site]:g} minutes and return within "
        f"{_shifts(builder)}. Widen its hours, or add a shift."
    ]


def _small_tanks(builder: RosterBuilder, site: int) -> list[str]:
    supply, own, (pause, since) = builder.supply, builder.data.sites[site], builder.longest_pause_h(site)
    sold = own["demand"] * pause / supply.period_h
    return [
        f"{supply.where(site)} has a tank of "
        f"{supply.amount(own['tank'][material] * own['provision'][material], material)} for "
        f"{supply.vehicle.carries[material]}, but no truck can come in the {pause:.3g} h from "
        f"{moment(since % supply.period_h)} to {moment((since + pause) % supply.period_h)}. That needs a "
        f"tank of at least {supply.amount(sold[material] * own['provision'][material], material)}. "
        + (
            "Check the units of its demand and its tank: litres may have been read as tonnes."
            if sold[material] > _MOST_LIKELY_SHORTFALL * own["tank"][material]
            else "Enlarge the tank, or add a shift or opening hours in that time."
        )
        for material in np.flatnonzero(sold > own["tank"] * (1 + DUST)).tolist()
    ]


def _hindrance(builder: RosterBuilder, nearest: Sketch, site: int, material: int) -> str:
    supply, data, terminals = builder.supply, builder.data, builder.supply.terminals
    own, legs = data.sites[site], np.concatenate([data.legs[:terminals, site], data.legs[site, :terminals]])
    shipped = np.bincount(
        nearest.trips["terminal"][nearest.places()[0]], nearest.stops["unload"][:, material], terminals
    )
    causes = [f"its hours ({_opening(builder, site)}) within {_shifts(builder)}"]
    if own["tank"][material] < own["demand"][material]:
        lasts = supply.period_h * own["tank"][material] / own["demand"][material]
        causes.append(
            f"its tank, which lasts {lasts:.3g} h while no truck can come for "
            f"{builder.longest_pause_h(site)[0]:.3g} h"
        )
    paths = np.concatenate([np.arange(leg["first"], leg["first"] + leg["choices"]) for leg in legs])
    if closures := [closure for closure, _ in supply.store.closures_met(paths, local=False)]:
        causes.append(
            f"closures on the way ({listed(f'“{each.name}”, {each.schedule.text}' for each in closures)})"
        )
    if data.vehicle[0]["max_route_h"] < np.inf:
        causes.append(f"policy.max_route_h ({data.vehicle[0]['max_route_h']:g} h)")
    limit = data.sites["supply"][:terminals, material]
    if full := [supply.ids[terminal] for terminal in np.flatnonzero((limit > 0) & (shipped > 0.999 * limit))]:
        causes.append(f"the throughput of {listed(full)}")
    return f"What binds it: {'; '.join(causes)}."
