"""What rules out every plan, found before any search; and the sites that closures shut in."""

import numpy as np

from hazmat_gis._city.city import City
from hazmat_gis._city.places import site_row
from hazmat_gis._model.legs import known_legs
from hazmat_gis._model.stock import SLACK
from hazmat_gis._planning.problem_builder import ProblemBuilder
from hazmat_gis._scenario.scenario import Scenario


class Feasibility:
    """For one material. `problems` each name the site, the limit and the remedy."""

    def __init__(self, scenario: Scenario, city: City, builder: ProblemBuilder) -> None:
        self._scenario, self._city = scenario, city
        self._store, self._data = builder.store, builder.data
        self._depots = np.arange(1, self._data.first_customer)
        self._customers = np.arange(self._data.first_customer, len(self._data.sites))
        self.problems = [*self._throughput(), *self._cycles(), *self._duration(), *self._shut_in()]
        self.warnings = [*self._local_access(), *self._destination_only()]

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
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra  # Slow to import.

        # By way of other customers can be quicker, since a truck may turn round at a stop.
        origins, targets, fastest = known_legs(data)
        hours = np.full((len(data.sites),) * 2, np.inf)
        hours[origins, targets] = fastest
        hours = hours[1:, 1:]
        out, back = (
            dijkstra(csgraph_from_dense(h, null_value=np.inf), indices=self._depots - 1)
            for h in (hours, hours.T)
        )
        least = np.append(0, (out + back).min(axis=0))
        return [
            f"{self._site(site)} is a round trip of {least[site]:.3g} h from its nearest depot, "
            f"detours included, but policy.max_route_h is {data.max_route_h:g}. "
            "Raise the limit, or add a nearer depot."
            for site in self._customers[least[self._customers] > data.max_route_h * SLACK]
        ]

    def _shut_in(self) -> list[str]:
        if len(self._data.cycles):
            return []
        paths = self._store.paths
        blocked = np.zeros(len(paths.table), bool)
        blocked[paths.choices[paths.barred(paths.choices), 1]] = True
        return [
            f"{self._site(site)} lies in or behind {self._closures(own, local_access=False)}, "
            "with no local access, and free cycles would bring trucks there at all hours. "
            "Set policy.cycles_h for a timetable that keeps to open hours, move the site, "
            "or give a zone local_access."
            for site, own in self._blame(blocked).items()
        ]

    def _local_access(self) -> list[str]:
        km = self._store.paths.table["local_km"]
        return [
            f"{self._site(site)} lies in or behind {self._closures(paths, local_access=True)}. "
            f"Its own legs drive the shortest stretch there ({np.median(km[paths]):.2f} km) at all hours, "
            "under local access. If no truck may enter, set local_access to false."
            for site, paths in self._blame(km > 0).items()
        ]

    def _destination_only(self) -> list[str]:
        km = self._store.paths.table["destination_km"]
        ids = self._store.sites.id.tolist()
        sites = [
            f"{ids[site]} ({km[paths].min():.2f} km)" for site, paths in sorted(self._blame(km > 0).items())
        ]
        text = "are reached over roads that are open only to reach a site (private, destination or delivery)"
        return [f"These sites of {self._store.material} {text}: {', '.join(sites)}."] if sites else []

    def _blame(self, marked: np.ndarray) -> dict[int, np.ndarray]:
        """The fewest sites that account for all marked detours, each with its own."""
        table, count = self._store.paths.table, len(self._data.sites)
        detours = np.unique(self._store.paths.choices[:, 1])
        ends = np.column_stack([table["origin"][detours], table["target"][detours]])
        totals, left, blamed = np.bincount(ends.ravel(), minlength=count), marked[detours], {}
        shares = np.bincount(ends[left].ravel(), minlength=count) / totals
        # On a tie the later site is to blame, so a customer comes before its depot.
        for site in np.argsort(shares, kind="stable")[::-1].tolist():
            own = (ends == site).any(axis=1)
            if (left & own).any():
                blamed[site], left = detours[marked[detours] & own], left & ~own
            if not left.any():
                break
        return blamed

    def _closures(self, paths: np.ndarray, *, local_access: bool) -> str:
        """The closures that most of these paths meet."""
        access = self._city.access[self._store.material]
        sample = [self._store.paths.arcs_of(path) for path in paths[:: len(paths) // 20 + 1]]
        met = {
            f"“{closure.name}” (closed {closure.schedule.text})": sum(
                np.isin(arcs, closure.arcs).any() for arcs in sample
            )
            for closure in (*access.closures, *access.lasting)
            if closure.local_access == local_access
        }
        return " and ".join(name for name, count in met.items() if 2 * count >= max(met.values()))
