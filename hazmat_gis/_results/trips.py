"""A roster as the trips that trucks make, for whatever plays, draws or prints them."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from hazmat_gis._results.run import RunData


@dataclass(frozen=True)
class Call:
    """Times are hours from Monday 00:00."""

    site: str
    arrive_h: float
    start_h: float
    depart_h: float
    paths: dict[str, int]
    """The row in `paths` of the way here, for each material of the trip. They differ only in their ribbon."""
    unload_t: dict[str, float]

    @property
    def path(self) -> int:
        return next(iter(self.paths.values()))


@dataclass(frozen=True)
class RosteredTrip:
    number: int
    route: str
    truck: str
    vehicle: str
    calls: list[Call]
    """The loading, the stops, and the return."""

    @property
    def load_t(self) -> dict[str, float]:
        return {name: sum(call.unload_t.get(name, 0) for call in self.calls) for name in self.calls[1].paths}


def period_h(run: RunData) -> float:
    return 24.0 * run.settings.policy.roster_days


def trips_of(run: RunData, plan: int) -> list[RosteredTrip]:
    """In order of truck and time."""
    assert run.roster is not None
    paths = {
        (leg.route, leg.seq, leg.material): run.path_row[leg.path]
        for leg in run.legs[run.legs.plan == plan].itertuples()
    }
    trips = []
    for number, group in groupby(run.roster[run.roster.plan == plan].itertuples(), lambda row: row.trip):
        rows, calls = list(group), []
        route, named = rows[0].route, {row.material for row in rows}
        materials = [name for name in run.settings.materials if name in named]
        for seq, alike in groupby(rows, lambda row: row.seq):
            own = list(alike)
            way = {name: paths[route, seq, name] for name in materials if seq}
            tonnes = {row.material: row.quantity_t for row in own if row.quantity_t > 0}
            calls.append(Call(own[0].site, own[0].arrive_h, own[0].start_h, own[0].depart_h, way, tonnes))
        trips.append(RosteredTrip(int(number), route, rows[0].truck, rows[0].vehicle, calls))
    return trips


def standing_t(run: RunData, legs: pd.DataFrame) -> np.ndarray:
    """For some rows of `legs`, the mean tonnes in trucks that stand where the leg begins.

    A truck counts as full from the start of its loading, and a delivery as made from the start of its stop.
    """
    if run.roster is None:
        return _standing_in_cycles(run, legs)
    rows, trip = run.roster[run.roster.plan.isin(legs.plan.unique())], ["plan", "trip"]
    calls = rows.drop_duplicates([*trip, "seq"])
    drops = rows.loc[rows.quantity_t > 0, [*trip, "seq", "material", "quantity_t"]]
    pairs = calls.drop(columns=["material", "quantity_t"]).merge(drops, on=trip, suffixes=("", "_of_drop"))
    pairs = pairs[pairs.seq <= pairs.seq_of_drop]
    hours = pairs.depart_h.where(pairs.seq < pairs.seq_of_drop, pairs.start_h) - pairs.arrive_h
    keys = ["plan", "route", "seq", "material"]
    means = pairs.assign(seq=pairs.seq + 1, tonnes=pairs.quantity_t * hours / period_h(run))
    sums = means.groupby(keys).tonnes.sum()
    return sums.reindex(pd.MultiIndex.from_frame(legs[keys]), fill_value=0.0).to_numpy()


def _standing_in_cycles(run: RunData, legs: pd.DataFrame) -> np.ndarray:
    if "stop_h" not in legs:  # The first release's stops took no time.
        return np.zeros(len(legs))
    every, route = run.legs[run.legs.plan.isin(legs.plan.unique())], ["plan", "route"]
    arrival = every.groupby(route)[["load_t", "wait_h", "stop_h"]].shift()
    loading_h = every[route].merge(run.routes, how="left", on=route).loading_h.to_numpy()
    waiting = (arrival.load_t * arrival.wait_h).fillna(0)
    tonnes = (waiting + every.load_t * arrival.stop_h.where(every.seq > 1, loading_h)) / every.cycle_h
    keys = [*route, "seq"]
    return legs[keys].merge(every[keys].assign(tonnes=tonnes), how="left", on=keys).tonnes.to_numpy()
