"""The best roster at one price of risk: first its terminals, then its fleet, then its trips.

A terminal or a truck costs the same however little it does, so no small step saves one. Each is taken away
outright, and stays away if annealing can make up for it.
"""

import time
from dataclasses import replace
from math import inf

import numpy as np

from hazmat_gis._search.budget import Work
from hazmat_gis._search.roster.annealer import Annealer, Outcome, Terms, working_hours
from hazmat_gis._search.roster.parameters import ANNEALING, SIZING
from hazmat_gis._search.roster.sketch import Sketch

UNLIMITED = int(np.iinfo(np.int32).max)


def best_roster(annealer: Annealer, start: Sketch, risk_price: float, work: Work) -> Outcome:
    """It has more trucks than the vehicle allows only if no way was found to do with fewer."""
    vehicle, started = annealer.vehicle, time.perf_counter()
    count, every = int(vehicle["most_trucks"]), np.ones(vehicle["terminals"], bool)
    allowed = bool(start.trucks) and start.trucks <= count
    terms = Terms(risk_price, count + 1 if allowed else UNLIMITED, every, rented=True)
    rented = annealer.run(start, terms, work * SIZING.first, ANNEALING.rough)
    if rented.value == inf:
        rented = annealer.run(
            rented.sketch, terms, work * SIZING.last, ANNEALING.repairing, until_complete=True
        )
    if rented.value == inf:
        return rented
    rented, terms = _fewer_terminals(annealer, rented, terms, work)
    terms = terms._replace(rented=False)
    sketch = _fewer_trucks(annealer, rented.sketch, terms, work).sketch
    if allowed and sketch.trucks > count:
        sketch, terms = start, terms._replace(terminals=every)
    heat = ANNEALING.fresh if annealer.splits else ANNEALING.routing
    if vehicle["most_trips"] > 1:
        count = sketch.trucks
    rest = replace(work * SIZING.last, seconds=max(work.seconds - (time.perf_counter() - started), 1e-9))
    return annealer.run(sketch, terms._replace(most_trucks=count), rest, heat)


def adapted(annealer: Annealer, start: Sketch, risk_price: float, work: Work) -> Outcome:
    """A good roster, brought to another price or to new paths with the terminals that it has."""
    vehicle = annealer.vehicle
    used = np.isin(np.arange(vehicle["terminals"]), start.terminals)
    terms = Terms(risk_price, int(vehicle["most_trucks"]), used)
    outcome = annealer.run(start, terms._replace(most_trucks=start.trucks), work, ANNEALING.settling)
    if outcome.value == inf:
        outcome = annealer.run(outcome.sketch, terms, work, ANNEALING.repairing, until_complete=True)
    return outcome


def _fewer_terminals(annealer: Annealer, best: Outcome, terms: Terms, work: Work) -> tuple[Outcome, Terms]:
    opening = annealer.data.sites["opening"][: len(terms.terminals)]
    while True:
        trips, tries = best.sketch.trips, []
        hours = np.bincount(trips["terminal"], trips["hours"] + 1e-9, len(opening))
        dear = np.flatnonzero((opening > 0) & (hours > 0))
        for terminal in dear[np.argsort(hours[dear] / opening[dear])][: SIZING.terminals_tried]:
            without = terms._replace(terminals=terms.terminals & (np.arange(len(opening)) != terminal))
            if without.terminals.any():
                rest = best.sketch.only(trips["terminal"] != terminal)
                tries.append((annealer.run(rest, without, work * SIZING.terminal, ANNEALING.rough), without))
        if not any(outcome.value < best.value for outcome, _ in tries):
            return best, terms
        best, terms = min(tries, key=lambda each: each[0].value)


def _fewer_trucks(annealer: Annealer, sketch: Sketch, terms: Terms, work: Work) -> Outcome:
    vehicle, hours_each = annealer.vehicle, working_hours(annealer.data)
    best = annealer.run(sketch, terms._replace(most_trucks=sketch.trucks), work * 0, ANNEALING.settling)
    while best.sketch.trucks > 1 and not work.stop.is_set():
        trips, fewer = best.sketch.trips, best.sketch.trucks - 1
        needed = fewer >= vehicle["most_trucks"]
        hopeless = trips["hours"].sum() > SIZING.fullest * fewer * hours_each or vehicle["most_trips"] == 1
        if hopeless and not needed:
            break
        bar, tries = inf if needed else best.value * (1 + 1e-9), []
        for truck in _least_busy(trips)[: SIZING.bases_tried]:
            smaller, rest = terms._replace(most_trucks=fewer), best.sketch.only(trips["truck"] != truck)
            outcome = annealer.run(
                rest, smaller, work * SIZING.truck, ANNEALING.repairing, until_complete=True
            )
            if outcome.value < inf and (outcome.value >= bar or fewer < SIZING.small_fleet):
                outcome = annealer.run(outcome.sketch, smaller, work * SIZING.terminal, ANNEALING.rough)
            tries.append(outcome)
            if outcome.value < bar and fewer >= SIZING.small_fleet:
                break
        winner = min(tries, key=lambda outcome: outcome.value)
        if winner.value >= bar:
            break
        best = winner
    return best


def _least_busy(trips: np.ndarray) -> np.ndarray:
    """Of each terminal's trucks the one with the fewest hours, by rising hours."""
    order = np.argsort(np.bincount(trips["truck"], trips["hours"]), kind="stable")
    terminals = trips["terminal"][np.searchsorted(trips["truck"], order)]
    return order[np.sort(np.unique(terminals, return_index=True)[1])]
