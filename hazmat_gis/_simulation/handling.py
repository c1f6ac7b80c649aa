"""The time that a run's trucks take to load and to unload, where it has no roster."""

from dataclasses import dataclass
from math import isnan

from hazmat_gis._results.run import RunData
from hazmat_gis._scenario.settings import Material
from hazmat_gis._scenario.vehicles import Vehicle, vehicles


@dataclass(frozen=True)
class Handling:
    """For the deliveries of one material, or for its refills."""

    vehicle: Vehicle
    material: Material
    own_min: dict[str, float]
    """The times of the sites that have their own."""

    def load_h(self, site: str) -> float:
        return self.own_min.get(site, self.vehicle.load_min) / 60

    def stop_h(self, site: str) -> float:
        """Without the part that goes by the amount."""
        return self.own_min.get(site, self.vehicle.stop_min) / 60

    @property
    def unload_h_per_t(self) -> float:
        return self.vehicle.unload_h_per_t(self.material)


def handlings(run: RunData) -> dict[tuple[str, str], Handling]:
    """By the `kind` and the `material` of a route. A depot's own time is for loading, not for its refill."""
    sites, every, found = run.sites.reindex(columns=["id", "stop_min"]), vehicles(run.settings), {}
    own = {site: minutes for site, minutes in sites.itertuples(index=False) if _is_time(minutes)}
    for vehicle in every.values():
        for name in vehicle.carries:
            material = run.settings.materials[name]
            found["delivery", name] = Handling(vehicle, material, own)
            found["replenishment", name] = Handling(
                every[material.refill_vehicle or vehicle.name], material, {}
            )
    return found


def _is_time(cell: object) -> bool:
    """In a run of the first release, a column of that name is the user's own text."""
    return isinstance(cell, float) and not isnan(cell)
