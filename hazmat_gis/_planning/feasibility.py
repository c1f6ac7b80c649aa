"""What rules out every plan, found before any search."""

import numpy as np

from hazmat_gis._city.site_area import site_row
from hazmat_gis._model.legs import known_legs
from hazmat_gis._model.material_data import UNFIT_BITS
from hazmat_gis._model.opening import MOST_WAIT_H
from hazmat_gis._model.stock import SLACK
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._scenario.problems import MOST_PROBLEMS
from hazmat_gis._scenario.scenario import CheckedScenario


class Feasibility:
    """For one material. `problems` each name the site, the limit and the remedy."""

    def __init__(self, scenario: CheckedScenario, builder: ProblemBuilder) -> None:
        self._scenario, self._store, self._data = scenario, builder.store, builder.data
        self._sites = builder.numbering.sites
        self._depots = np.arange(1, self._data.first_customer)
        self._customers = np.arange(self._data.first_customer, len(self._data.sites))
        self.problems = [*self._throughput(), *self._cycles(), *self._duration()]
        self.problems += [*self._unbounded_refills(), *self._opening_hours()]
        if len(self.problems) > MOST_PROBLEMS:
            self.problems[MOST_PROBLEMS:] = [f"... and {len(self.problems) - MOST_PROBLEMS} more problems."]

    def _site(self, site: int) -> str:
        return site_row(self._scenario, self._sites.index[site])

    def _throughput(self) -> list[str]:
        sites = self._data.sites
        demand, room = 24 * sites["demand"], 24 * sites["throughput"][self._depots]
        remedy = "Raise throughput_t_per_day, or add a depot."
        if demand.sum() > room.sum() * SLACK:
            ids = ", ".join(self._sites.id.iloc[self._depots])
            return [
                f"{self._scenario.sites_name}: the customers of {self._store.material} "
                f"need {demand.sum():.4g} t a day, "
                f"but the throughput of its depots ({ids}) is {room.sum():.4g} t a day in all. {remedy}"
            ]
        return [
            f"{self._site(site)} needs {demand[site]:.4g} t a day, more than any depot's throughput. {remedy}"
            for site in np.flatnonzero(demand > room.max() * SLACK).tolist()
        ]

    def _cycles(self) -> list[str]:
        data, problems = self._data, []
        if not len(data.cycles):
            return []
        cycle = data.cycles["hours"].min()
        for site in self._customers.tolist():
            load, tank = cycle * data.sites["provision"][site], data.sites["capacity"][site]
            if load > tank * SLACK:
                problems.append(
                    f"{self._site(site)} needs {load:.3g} t in the shortest cycle, {cycle:g} h, "
                    f"but its tank (capacity_t) holds {tank:g} t. "
                    "Add a shorter cycle to policy.cycles_h, or raise that capacity."
                )
        return problems

    def _unbounded_refills(self) -> list[str]:
        data, depots = self._data, self._data.sites[self._depots]
        if len(data.cycles) or data.bulk_t < np.inf:
            return []
        unbounded = (depots["holding"] == 0) & (depots["capacity"] == np.inf) & (depots["terminal"] == 0)
        return [
            f"{self._site(site)} has no holding cost and no capacity, so nothing limits the size of its "
            f"refills. Give its capacity_t or holding_cost_per_t_day, or materials.{self._store.material}."
            "bulk_capacity_t. If it is supplied from outside, give it the role terminal."
            for site in self._depots[unbounded].tolist()
        ]

    def _opening_hours(self) -> list[str]:
        """Customers that no cycle can serve, and the depots if none of them can load on any."""
        data, hours = self._data, self._data.cycles["hours"]
        if not data.sites["unfit"].any():
            return []
        unfit = data.sites["unfit"][:, None] >> np.arange(len(hours)).clip(max=UNFIT_BITS) & 1
        truck = np.where(hours > data.convoy_h, data.truck_t, np.inf)
        loads = data.sites["provision"][:, None] * hours
        held = loads <= np.minimum(data.sites["capacity"][:, None], truck) * SLACK
        lost = held.any(axis=1) & ~(held & (unfit == 0)).any(axis=1)
        lost[self._depots] &= lost[self._depots].all()
        return [
            f"{self._site(site)} takes trucks only "
            f"{self._sites.open.iloc[site] or 'while the zone around it is open'}, and no cycle that it can "
            f"have ({', '.join(f'{each:g}' for each in hours[held[site]])} h) brings every run's whole stop "
            f"within those hours, with at most {MOST_WAIT_H:g} h of waiting. Widen the hours, shorten the "
            "stop, add a cycle such as 168 to policy.cycles_h, or give the vehicles shifts, so that a roster "
            "chooses the days."
            for site in np.flatnonzero(lost).tolist()
        ]

    def _duration(self) -> list[str]:
        data = self._data
        if data.max_route_h == np.inf:
            return []
        from scipy.sparse import csgraph, csr_array  # Slow to import.

        # By way of other customers can be quicker, since a truck may turn round at a stop.
        origins, targets, fastest = known_legs(data)
        delivery = np.minimum(origins, targets) > 0
        # A leg of no time would be taken for no leg.
        entries = np.maximum(fastest[delivery], 1e-12), (origins[delivery], targets[delivery])
        hours = csr_array(entries, shape=(len(data.sites),) * 2)
        out, back = (csgraph.dijkstra(each, indices=self._depots) for each in (hours, hours.T))
        least = (out + back + data.sites["load_h"][self._depots, None]).min(axis=0) + data.sites["stop_h"]
        return [
            f"{self._site(site)} is a round trip of {least[site]:.3g} h from its nearest depot, "
            f"detours and stops included, but policy.max_route_h is {data.max_route_h:g}. "
            "Raise the limit, or add a nearer depot."
            for site in self._customers[least[self._customers] > data.max_route_h * SLACK]
        ]
