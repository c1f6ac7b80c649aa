"""One material's sites and legs, turned into the model's arrays."""

from math import inf
from statistics import NormalDist

import numpy as np

from hazmat_gis._city.city import City
from hazmat_gis._model.legs import index_legs, missing_legs, options_used
from hazmat_gis._model.material_data import (
    PATH_COST,
    MaterialData,
    blank_sites,
    blend_options,
    timetable_cycles,
)
from hazmat_gis._network.arcs import link_of
from hazmat_gis._network.trucks import refill_truck
from hazmat_gis._paths.closed_hours import closed_shares
from hazmat_gis._paths.fuel import LITRES_PER_TONNE_KM
from hazmat_gis._paths.path_store import PathStore
from hazmat_gis._paths.path_trees import Traced
from hazmat_gis._ranges import run_sums
from hazmat_gis._risk.formulas import stock_risk, transport_risk
from hazmat_gis._scenario.schedule import WEEK_H, Schedule
from hazmat_gis._scenario.settings import Settings

YEAR_H = 8760


class ProblemBuilder:
    """Keeps the arrays in step with the paths. A leg's options keep their numbers, so plans stay valid."""

    def __init__(self, settings: Settings, city: City, store: PathStore) -> None:
        self.store, self._settings = store, settings
        self.material = settings.materials[store.material]
        self._z = NormalDist().inv_cdf(settings.policy.service_level)
        self._sites, self._xy = self._site_array(city), city.site_xy[store.sites.index]
        trucks = (city.road_map.access[name] for name in (store.material, refill_truck(store.material)))
        periods = [_period_h(closure.schedule) for access in trucks for closure in access.closures]
        periods += self._sites["window_period"][self._sites["window_penalty"] > 0].tolist()
        self._cycles = timetable_cycles(settings.policy.cycles_h or [], periods)
        self._choices = self._spare = np.zeros((0, 2), int)
        self._city, self._widened, self._driven_exposure = city, False, np.zeros(0)
        self._driven: Traced | None = None
        self._offer(store.paths.choices)
        self.data = self._data()

    def measure(self, plans: np.ndarray) -> bool:
        """Get the missing legs and true ribbons that these plans use, and say if the data changed."""
        missing = missing_legs(self.data, plans)
        if len(missing):
            self._offer(self.store.add_legs(missing))
            self.data = self._data()
        options = self.data.options[options_used(self.data, plans)]
        counted = self.store.measure(np.concatenate([options["path"], options["detour"]]))
        if counted:
            self.data = self._data()
        return counted or len(missing) > 0

    def _offer(self, choices: np.ndarray) -> None:
        """Add the choices of new legs, the cheapest first."""
        choices = self._with_detours_alone(choices)
        options = self._options(self._path_costs(), choices)
        order = np.lexsort((options["cost"], self._pairs(choices)))
        useful = ~self._dominated(options[order], self._pairs(choices[order])) | self._widened
        self._choices = np.concatenate([self._choices, choices[order][useful]])
        self._spare = np.concatenate([self._spare, choices[order][~useful]])

    def widen(self, choices: np.ndarray) -> None:
        """Offer more choices, and those dominated so far: among other materials they may be the best."""
        every = np.concatenate([self._choices, self._spare, self._with_detours_alone(choices)])
        every = every[np.sort(np.unique(every[:, 0] * 2**31 + every[:, 1], return_index=True)[1])]
        self._choices, self._spare = every[np.argsort(self._pairs(every), kind="stable")], every[:0]
        self._widened = True
        self.data = self._data()

    def _with_detours_alone(self, choices: np.ndarray) -> np.ndarray:
        """A truck may also take, at all hours, a detour that is never closed."""
        if self._settings.policy.conventions == "published":
            return choices
        alone = np.setdiff1d(choices[:, 1], choices[choices[:, 0] == choices[:, 1], 0])
        alone = alone[np.diff(self.store.paths.blocked_start)[alone] == 0]
        return np.concatenate([choices, np.column_stack([alone, alone])])

    def _pairs(self, choices: np.ndarray) -> np.ndarray:
        table = self.store.paths.table
        return (
            table["origin"][choices[:, 0]].astype(np.int64) * len(self._sites)
            + table["target"][choices[:, 0]]
        )

    def _dominated(self, options: np.ndarray, pair: np.ndarray) -> np.ndarray:
        """Options that another on the same leg matches or beats in every respect."""
        names = ["cost", "per_tonne", "risk", *(["hours"] if self._settings.policy.max_route_h else [])]
        figures = np.column_stack([options[name] for name in names])
        # Under a timetable, only an option that is open at all hours is sure to deliver its figures.
        sure = (options["share"] == 0) | (len(self._cycles) == 0)
        beaten = np.zeros(len(options), bool)
        for shift in range(1, np.bincount(pair).max()):
            early, late = slice(None, -shift), slice(shift, None)
            same_leg = pair[early] == pair[late]
            early_wins = same_leg & sure[early] & (figures[early] <= figures[late]).all(axis=1)
            beaten[late] |= early_wins
            beaten[early] |= (
                same_leg & sure[late] & ~early_wins & (figures[late] <= figures[early]).all(axis=1)
            )
        return beaten

    def _site_array(self, city: City) -> np.ndarray:
        given, sites = self.store.sites, blank_sites(len(self.store.sites))
        demand = given.demand_t_per_day / 24
        deviation = demand * given.demand_cv
        columns = {
            "demand": demand,
            "variance": deviation**2,
            "provision": demand + self._z * deviation,
            "holding": given.holding_cost_per_t_day / 24,
            "order_cost": given.order_cost,
            "stock_risk": stock_risk(self.material, city.site_people[given.index]),
            "capacity": given.capacity_t,
            "throughput": given.throughput_t_per_day / 24,
            "opening": given.opening_cost / (given.service_life_years * YEAR_H),
            "window_period": given.window_period_h,
            "window_target": given.window_target_h,
            "window_penalty": given.window_penalty,
        }
        for name, values in columns.items():
            sites[name] = np.where(np.isnan(values), sites[name], values)
        return sites

    def _path_costs(self) -> np.ndarray:
        paths, fleet = self.store.paths, self._settings.fleet
        path_costs = np.zeros(len(paths.table), PATH_COST)
        path_costs["cost"] = (
            fleet.fuel_price * paths.table["litres"] + fleet.hourly_cost * paths.table["hours"]
        )
        path_costs["per_tonne"] = fleet.fuel_price * LITRES_PER_TONNE_KM * paths.table["km"]
        path_costs["risk"] = transport_risk(self.material, self.store.people)
        path_costs["hours"], path_costs["exposure"] = paths.table["hours"], paths.table["exposure"]
        path_costs["blocked_from"], path_costs["blocked_to"] = (
            paths.blocked_start[:-1],
            paths.blocked_start[1:],
        )
        if self._widened:
            start = self.traced().start
            path_costs["links_from"], path_costs["links_to"] = start[:-1], start[1:]
            path_costs["exposure"] = self._driven_exposure
        return path_costs

    def traced(self) -> Traced:
        """The arcs of every path, which only coupled materials need. Their risk is shared out among these."""
        known = self._driven or Traced(np.zeros(0, np.int32), np.zeros(0, bool), np.zeros(1, np.int64))
        new = np.arange(len(known.start) - 1, len(self.store.people))
        if len(new):
            arcs, local, start = self.store.driven(new)
            index = list(self._settings.materials).index(self.store.material)
            exposure = run_sums(self._city.exposure[index, index][link_of(arcs)], start)
            self._driven_exposure = np.append(self._driven_exposure, exposure)
            more = arcs.astype(np.int32), local, known.start[-1] + start[1:]
            known = self._driven = Traced(*map(np.append, known, more))
        return known

    def _options(self, path_costs: np.ndarray, choices: np.ndarray) -> np.ndarray:
        paths, timetabled = self.store.paths, len(self._cycles) > 0
        share, barred = (
            closed_shares(paths.blocked, paths.blocked_start)[choices[:, 0]],
            paths.barred(choices),
        )
        return blend_options(
            path_costs, choices[:, 0], choices[:, 1], share, timetabled=timetabled, barred=barred
        )

    def _data(self) -> MaterialData:
        path_costs, policy = self._path_costs(), self._settings.policy
        options = self._options(path_costs, self._choices)
        origins, targets = np.divmod(self._pairs(self._choices), len(self._sites))
        return MaterialData(
            sites=self._sites,
            **index_legs(self._xy, origins, targets, options, path_costs)._asdict(),
            blocked=np.require(self.store.paths.blocked, float, ["C", "W"]),
            cycles=self._cycles,
            first_customer=self.store.first_customer,
            truck_t=float(self.material.truck_capacity_t),
            bulk_t=float(self.material.bulk_capacity_t or inf),
            trip_cost=float(self._settings.fleet.trip_cost),
            refill_cost=float(self._settings.fleet.trip_cost),
            z=self._z,
            max_route_h=float(policy.max_route_h or inf),
            published=policy.conventions == "published",
        )


def _period_h(schedule: Schedule) -> float:
    """24 where every day is alike, else a week."""
    edges = np.unique(np.array(schedule.windows) % 24)
    middles = (edges + np.diff(edges, append=edges[0] + 24) / 2) % 24
    times = (middles + np.arange(0, WEEK_H, 24)[:, None])[..., None]
    start, end = np.array(schedule.windows).T
    closed = ((start <= times) & (times < end)).any(axis=2)
    return 24.0 if (closed == closed[0]).all() else WEEK_H
