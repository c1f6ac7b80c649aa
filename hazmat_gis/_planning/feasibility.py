"""What rules out every plan, found before any search."""

import numpy as np

from hazmat_gis._city.places import site_row
from hazmat_gis._model.legs import known_legs
from hazmat_gis._model.stock import SLACK
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._scenario.problems import MOST_PROBLEMS
from hazmat_gis._scenario.scenario import Scenario


class Feasibility:
    """For one material. `problems` each name the site, the limit and the remedy."""

    def __init__(self, scenario: Scenario, builder: ProblemBuilder) -> None:
        self._scenario, self._store, self._data = scenario, builder.store, builder.data
        self._depots = np.arange(1, self._data.first_customer)
        self._customers = np.arange(self._data.first_customer, len(self._data.sites))
        self.problems = [*self._throughput(), *self._cycles(), *self._duration()]
        if len(self.problems) > MOST_PROBLEMS:
            self.problems[MOST_PROBLEMS:] = [f"... and {len(self.problems) - MOST_PROBLEMS} more problems."]

    def _site(self, site: int) -> str:
        return site_row(self._scenario, self._store.sites.index[site])

    def _throughput(self) -> list[str]:
        sites = self._data.sites
        demand, room = 24 * sites["demand"], 24 * sites["throughput"][self._depots]
        remedy = "Raise throughput_t_per_day, or add a depot."
        if demand.sum() > room.sum() * SLACK:
            ids = ", ".join(self._store.sites.id.iloc[self._depots])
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
            if load > min(tank, data.truck_t) * SLACK:
                holder = "its tank (capacity_t)" if tank < data.truck_t else "the truck (truck_capacity_t)"
                problems.append(
                    f"{self._site(site)} needs {load:.3g} t in the shortest cycle, {cycle:g} h, "
                    f"but {holder} holds {min(tank, data.truck_t):g} t. "
                    "Add a shorter cycle to policy.cycles_h, or raise that capacity."
                )
        return problems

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
        least = (out + back).min(axis=0)
        return [
            f"{self._site(site)} is a round trip of {least[site]:.3g} h from its nearest depot, "
            f"detours included, but policy.max_route_h is {data.max_route_h:g}. "
            "Raise the limit, or add a nearer depot."
            for site in self._customers[least[self._customers] > data.max_route_h * SLACK]
        ]
