"""Plans as tidy tables."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._model.coupling import loaded_trucks
from hazmat_gis._model.legs import first_option
from hazmat_gis._model.plan import Trip, trips_of
from hazmat_gis._model.score import COMPONENTS
from hazmat_gis._planning.solution import Solution

Rows = list[dict[str, object]]


@dataclass
class Tables:
    front: Rows = field(default_factory=list)
    routes: Rows = field(default_factory=list)
    legs: Rows = field(default_factory=list)
    stock: Rows = field(default_factory=list)
    paths: dict[tuple[int, int], str] = field(default_factory=dict)
    """The name of each (material, path) in use."""

    def frame(self, name: str) -> pd.DataFrame:
        return pd.DataFrame(getattr(self, name))


def tabulate(solution: Solution) -> Tables:
    tables, problem = Tables(), solution.problem
    ids = [store.sites.id.tolist() for store in solution.stores]
    for number, plan in solution.plans.items():
        score, counts, depots = problem.score(plan), {"R": 0, "S": 0}, []
        driven = np.zeros((len(ids), len(solution.city.network.km)))
        for material, block in enumerate(problem.blocks):
            writer = _TripWriter(solution, tables, material, ids[material], score.tallies[material])
            for trip in trips_of(plan[block]):
                letter = "R" if trip.base else "S"
                counts[letter] += 1
                writer.add(number, f"{letter}{counts[letter]}", trip, driven[material])
                depots += [] if trip.base else [ids[material][trip.stops[0]]]
        peak = solution.peaks[number]
        lon, lat = project(np.array([[peak.x, peak.y]]), solution.city.network.crs, WGS84)[0]
        km = driven.sum(axis=0) * solution.city.network.km
        tables.front.append(
            {
                "plan": number,
                "cost": score.point[0],
                "risk": score.point[1],
                **dict(zip(COMPONENTS, score.parts.tolist(), strict=False)),
                "peak_risk": peak.bound,
                "peak_lon": lon if peak.value else np.nan,
                "peak_lat": lat if peak.value else np.nan,
                "overlap_ratio": km[(driven > 0).sum(axis=0) > 1].sum() / (km.sum() or 1),
                "km_per_day": 24 * km.sum(),
                "routes": counts["R"],
                "depots": counts["S"],
                "open_depots": " ".join(depots),
            }
        )
    return tables


class _TripWriter:
    def __init__(
        self, solution: Solution, tables: Tables, material: int, ids: list[str], tally: np.ndarray
    ) -> None:
        self._tables, self._material, self._ids, self._tally = tables, material, ids, tally
        self._store, self._data = solution.stores[material], solution.problem.materials[material]

    def add(self, plan: int, route: str, trip: Trip, driven: np.ndarray) -> None:
        """Write one trip's rows, and add its runs per hour to each link in `driven`."""
        total, ids = self._tally[trip.stops[0]], self._ids
        cycle = float(total["cycle"])
        head = {"plan": plan, "route": route}
        kind = {"kind": "delivery" if trip.base else "replenishment", "material": self._store.material}
        means = np.zeros(2)
        for seq, (origin, target) in enumerate(pairwise([trip.base, *trip.stops, trip.base])):
            loaded = seq < len(trip.stops)
            stop = self._tally[target if loaded else origin]
            share = float(stop["share" if loaded else "home_share"])
            option = self._data.options[first_option(self._data, origin, target) + trip.paths[seq]]
            path, detour = int(option["path"]), int(option["detour"])
            share = share if detour != path else 0.0  # With no way round, the truck drives on.
            for taken, part in ((path, 1 - share), (detour, share)):
                if part:
                    row = self._store.paths.table[taken]
                    means += part * row["km"], part * row["hours"]
                    np.add.at(driven, self._store.paths.arcs_of(taken) >> 1, part / cycle)
            self._tables.legs.append(
                {
                    **head,
                    "seq": seq + 1,
                    **kind,
                    "from_site": ids[origin],
                    "to_site": ids[target],
                    "path": self._name(path),
                    "detour_path": self._name(detour) if share else "",
                    "closed_share": share,
                    "load_t": cycle * float(stop["flow"]) * loaded,
                    "cycle_h": cycle,
                    "worst_load_t": float(stop["worst_load"]) * loaded,
                    "local_access_km": float(self._store.paths.table["local_km"][detour if share else path]),
                }
            )
        self._tables.routes.append(
            {
                **head,
                **kind,
                "depot": ids[trip.base or trip.stops[0]],
                "stops": " ".join(ids[stop] for stop in trip.stops),
                "cycle_h": cycle,
                "departure_h": trip.minute / 60 if len(self._data.cycles) else np.nan,
                "load_t": cycle * float(total["demand"]),
                "length_km": means[0],
                "hours": means[1],
                "longest_hours": float(total["hours"]),
                "loaded_trucks": loaded_trucks(float(total["loaded_hours"]), cycle),
            }
        )
        self._tables.stock += [self._stock(head, stop, refill=not trip.base) for stop in trip.stops]

    def _stock(self, head: dict[str, object], site: int, *, refill: bool) -> dict[str, object]:
        stop = self._tally[site]
        sums = stop if refill else self._data.sites[site]
        order = float(stop["cycle"] * sums["demand"])
        safety = float(stop["worst_stock"]) - order if refill else 0.0
        return {
            **head,
            "site": self._ids[site],
            "role": "depot" if refill else "customer",
            "material": self._store.material,
            "demand_t_per_day": 24 * float(sums["demand"]),
            "cycle_h": float(stop["cycle"]),
            "order_t": order,
            "safety_stock_t": safety,
            "mean_stock_t": order / 2 + safety,
            "worst_stock_t": float(stop["worst_stock"]),
        }

    def _name(self, path: int) -> str:
        assert self._store.measured[path], "a reported path must have its true ribbon"
        paths = self._tables.paths
        return paths.setdefault((self._material, path), f"path{len(paths) + 1}")
