"""One run of annealing, from a sketch to a better one."""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from hazmat_gis._model.roster.data import RosterData
from hazmat_gis._search.budget import Work
from hazmat_gis._search.rng import new_state
from hazmat_gis._search.roster import workspace
from hazmat_gis._search.roster.anneal import Memory, Stretch, anneal
from hazmat_gis._search.roster.parameters import ANNEALING, Heat
from hazmat_gis._search.roster.sketch import Sketch
from hazmat_gis._search.roster.workspace import Draft, Workspace


class Terms(NamedTuple):
    """What a run minimises, and what it may use."""

    risk_price: float
    most_trucks: int
    terminals: np.ndarray
    """Marks those that may be used."""
    rented: bool = False
    """Trucks are paid by the hour of work, and open terminals not at all, so the cost has no jumps."""


class Outcome(NamedTuple):
    sketch: Sketch
    value: float
    """Infinite if some demand is not met."""


def least_visits(data: RosterData) -> np.ndarray:
    """For each site, by the size of the truck and of its tanks."""
    sites, full = data.sites, data.vehicle[0]["full_t"]
    loads = (sites["demand"] * sites["provision"] / full).sum(axis=1)
    return np.ceil(np.maximum(loads, (sites["demand"] / sites["tank"]).max(axis=1)) - 1e-9).astype(int)


def working_hours(data: RosterData) -> float:
    """The most hours that one truck can work in the period."""
    shifts = np.sort(
        data.windows[: data.sites["windows_to"][data.vehicle[0]["terminals"] - 1]], order="opens"
    )
    reached = np.maximum.accumulate(shifts["back_by"])
    return float((reached - np.maximum(shifts["opens"], np.append(-inf, reached[:-1]))).sum())


class Annealer:
    def __init__(self, data: RosterData, rng: np.random.Generator) -> None:
        self.data, self.vehicle, self._rng = data, data.vehicle[0], rng
        terminals, visits = self.vehicle["terminals"], least_visits(data)
        self.splits = not data.sites["one_visit"][terminals:].all()
        days, spare = ceil(self.vehicle["period_h"] / 24), ANNEALING.spare if self.splits else 1
        self._visits = int(spare * visits.max() + days * self.splits)
        self._trips = int(spare * visits.sum() + days)
        shortest_stop = max(data.sites["stop_h"][terminals:].min(), 1e-9)
        stops = min(len(data.sites) - terminals, working_hours(data) / shortest_stop, ANNEALING.most_stops)
        self._places = int(stops) + 3

    def run(
        self, start: Sketch, terms: Terms, work: Work, heat: Heat, *, until_complete: bool = False
    ) -> Outcome:
        """With `until_complete`, the run ends as soon as all demand is met."""
        draft, sites = self._draft(start, terms), len(self.data.sites)
        space = Workspace(
            draft=draft,
            control=self._control(start, terms),
            offers=np.zeros(2, workspace.OFFER),
            drops=np.zeros(self._visits, workspace.DROP),
            touched_trips=np.zeros(self._trips, np.int64),
            touched_trucks=np.zeros(self._trips, np.int64),
            touched_sites=np.zeros(sites, np.int64),
            rng=new_state(self._rng),
        )
        kept = Draft(*(np.zeros(each.shape, each.dtype) for each in draft))
        kept.customers[:] = draft.customers
        best = np.zeros(draft.stops.shape, workspace.STOP), np.zeros(self._trips, workspace.TRIP)
        memory, control = Memory(kept, *best, np.zeros(sites), np.zeros(sites)), space.control[0]
        anneal(self.data, space, memory, Stretch(0, 1.0, 1.0, 0.0, True, False))
        trips = draft.trips[draft.trips["stops"] > 0]
        value = trips["value"].sum() or 1.0
        per_leg, per_hour = value / ((trips["stops"] + 1).sum() or 1), value / (trips["hours"].sum() or 1)
        penalty = ANNEALING.penalty * value / ((1 - trips["room"]).sum() or 1)
        for steps, first, last in work.stretches(ANNEALING.stretch):
            if until_complete and control["short"] == 0:
                break
            memory.penalties[:] = penalty + ANNEALING.penalty_kept * (memory.penalties - penalty).clip(0)
            hot, cold = (
                float(per_leg * heat.hot * (heat.cold / heat.hot) ** share) for share in (first, last)
            )
            haste = float(ANNEALING.haste * per_hour)
            anneal(self.data, space, memory, Stretch(int(steps), hot, cold, haste, False, until_complete))
        if control["best_value"] == inf:
            return Outcome(Sketch.of(draft.trips, draft.stops), inf)
        sketch = Sketch.of(memory.best_trips, memory.best_stops)
        unpaid = self.data.sites["opening"][sketch.terminals].sum() * terms.rented
        return Outcome(sketch, float(control["best_value"] + unpaid))

    def _control(self, start: Sketch, terms: Terms) -> np.ndarray:
        control, vehicle = np.zeros(1, workspace.CONTROL), self.vehicle
        rent = vehicle["truck_cost"] / (working_hours(self.data) or 1) * terms.rented
        settings = {
            "risk_price": terms.risk_price,
            "hour_price": vehicle["hourly_cost"] + rent,
            "truck_price": 0 if terms.rented else vehicle["truck_cost"],
            "removed": ANNEALING.removed_if_split if self.splits else ANNEALING.removed,
            "longest_string": ANNEALING.longest_string,
            "blink": ANNEALING.blink,
            "best_value": inf,
            "materials": vehicle["materials"],
            "most_trucks": min(terms.most_trucks, self._trips),
            "trucks_seen": start.trucks,
            "new_trips_tried": ANNEALING.new_trips_tried,
        }
        for name, value in settings.items():
            control[name] = value
        return control

    def _draft(self, start: Sketch, terms: Terms) -> Draft:
        data, vehicle, count = self.data, self.vehicle, len(start.trips)
        terminals = data.sites[: vehicle["terminals"]]
        draft = Draft(
            stops=np.zeros((self._trips, self._places), workspace.STOP),
            trips=np.zeros(self._trips, workspace.TRIP),
            trucks=np.zeros(self._trips, workspace.TRUCK),
            duties=np.zeros((self._trips, min(self._trips, vehicle["most_trips"])), np.int64),
            customers=np.zeros(len(data.sites), workspace.CUSTOMER),
            visits=np.zeros((len(data.sites), self._visits), np.int64),
            terminals=np.zeros(len(terminals), workspace.TERMINAL),
        )
        trip, place = start.places()
        draft.stops[trip, place], draft.trips[:count] = start.stops, start.trips
        draft.trips["seen"] = 0
        truck, terminal = start.trips["truck"], start.trips["terminal"]
        draft.duties[truck, _ranks(truck)] = np.arange(count)
        draft.trucks["trips"] = np.bincount(truck, minlength=self._trips)
        draft.trucks["terminal"][truck] = terminal
        rows = np.flatnonzero(start.stops["site"] >= len(terminals))
        rows = rows[np.argsort(start.stops["site"][rows], kind="stable")]
        site = start.stops["site"][rows]
        draft.visits[site, _ranks(site)] = trip[rows]
        draft.customers["visits"] = np.bincount(site, minlength=len(data.sites))
        draft.customers["left"] = start.left(data)
        draft.customers["lack"] = (draft.customers["left"] / vehicle["full_t"]).sum(axis=1)
        np.add.at(draft.terminals["shipped"], terminal[trip], start.stops["unload"])
        draft.terminals["trucks"] = np.bincount(
            draft.trucks["terminal"][: start.trucks], minlength=len(terminals)
        )
        draft.terminals["most_trucks"] = terminals["most_trucks"] * terms.terminals
        draft.terminals["opening"] = 0 if terms.rented else terminals["opening"]
        return draft


def _ranks(owners: np.ndarray) -> np.ndarray:
    """Each item's place among those of its owner. The owners are sorted."""
    return np.arange(len(owners)) - np.searchsorted(owners, owners)
