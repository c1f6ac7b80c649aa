"""Zones as bans and closures of arcs."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from hazmat_gis._gis.projection import WGS84, project_shapes
from hazmat_gis._network.network import BANNED, LOCAL, Access, Closure
from hazmat_gis._scenario.scenario import Scenario
from hazmat_gis._scenario.schedule import Schedule


@dataclass(frozen=True)
class Zone:
    name: str
    area: shapely.Geometry
    """In the city's metric CRS."""
    schedule: Schedule
    materials: tuple[str, ...]
    local_access: bool

    def bans(self, material: str) -> bool:
        """Whether the material may never enter."""
        return material in self.materials and self.schedule.always and not self.local_access


def metric_zones(scenario: Scenario, crs: pyproj.CRS) -> list[Zone]:
    """The scenario's zones in a metric CRS. One so far away that it has no place there is empty."""
    zones = []
    for row in scenario.zones.to_dict("records"):
        area = project_shapes(row["geometry"], WGS84, crs)
        placed = np.isfinite(shapely.get_coordinates(area)).all()
        area = (
            shapely.make_valid(area, method="structure", keep_collapsed=False)
            if placed
            else shapely.Polygon()
        )
        shapely.prepare(area)
        zones.append(
            Zone(row["name"], area, row["schedule"], tuple(row["materials"]), bool(row["local_access"]))
        )
    return zones


def with_zones(access: Access, material: str, zones: list[tuple[Zone, np.ndarray]]) -> Access:
    """A material's access once the zones, each with the arcs inside it, are added."""
    level, closures, lasting = access.level.copy(), [], []
    for zone, arcs in zones:
        if material not in zone.materials:
            continue
        if zone.schedule.always:
            level[arcs] = np.maximum(level[arcs], LOCAL if zone.local_access else BANNED)
            lasting += [Closure(zone.name, arcs, zone.schedule, True)] if zone.local_access else []
        elif len(arcs) and zone.schedule.windows:
            closures.append(Closure(zone.name, arcs, zone.schedule, zone.local_access))
    return Access(level, (*closures, *access.closures), tuple(lasting))
