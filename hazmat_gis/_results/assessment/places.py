"""Schools, hospitals and the like, ranked by the loaded traffic that passes within reach of them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from hazmat_gis._results.assessment.streets import Streets
from hazmat_gis._risk.accidents.traffic import LoadedTraffic, RoadLinks

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_JOINED_M = 1.0


class NearPlaces:
    """The places that lie within a material's radius of each link."""

    def __init__(
        self, places: gpd.GeoDataFrame, crs: pyproj.CRS, links: RoadLinks, radii_m: Sequence[float]
    ) -> None:
        self._places, self._links, self.radii_m = places.reset_index(drop=True), links, radii_m
        self.shapes = np.array(places.geometry.to_crs(crs), object)
        self.link, self.place = shapely.STRtree(self.shapes).query(links.lines, "dwithin", max(radii_m))
        self.distance_m = shapely.distance(links.lines[self.link], self.shapes[self.place])

    def near(self, material: int) -> "csr_array":
        """[link, place]"""
        from scipy.sparse import csr_array  # Slow to import.

        within = self.distance_m <= self.radii_m[material]
        pairs, shape = (self.link[within], self.place[within]), (len(self._links), len(self._places))
        return csr_array((np.ones(within.sum(), bool), pairs), shape)

    def ranked(self, traffic: LoadedTraffic, passing: pd.DataFrame, streets: Streets) -> gpd.GeoDataFrame:
        """In WGS 84, the busiest first. The index is the place's row in the layer that was given.

        `passing` has `trips_per_year` and `tonnes_per_year` by that row. The others have none.
        `distance_m` and `street` are of the nearest loaded road, if one is within the largest radius.
        """
        loaded = np.flatnonzero(traffic.trucks[self.link] > 0)
        loaded = loaded[np.argsort(self.distance_m[loaded], kind="stable")]
        places, first = np.unique(self.place[loaded], return_index=True)
        nearest = loaded[first]
        table = self._places[["name", "kind", "people"]].join(passing)
        table = table.fillna({"trips_per_year": 0.0, "tonnes_per_year": 0.0})
        table["distance_m"] = pd.Series(self.distance_m[nearest], places, float)
        table["street"] = pd.Series(
            streets.names[streets.of_link[self.link[nearest]]], places, object
        ).reindex(table.index, fill_value="")
        table = gpd.GeoDataFrame(table, geometry=self._places.geometry)
        # Rounded, so that places on the same routes are ranked by their distance.
        order = np.lexsort((table.distance_m, -table.trips_per_year.round(6)))
        table = table.iloc[order]
        table.insert(0, "rank", np.arange(1, len(table) + 1))
        return table


def passing_drives(drives: np.ndarray, place: np.ndarray) -> pd.DataFrame:
    """From drives and the places that they pass. A trip counts once, by the leg on which it passes most."""
    passes = pd.DataFrame(
        {name: drives[name] for name in ("trip", "material", "leg")}
        | {
            "place": place,
            "trips_per_year": drives["per_year"],
            "tonnes_per_year": drives["per_year"] * drives["load_t"],
        }
    )
    legs = passes.groupby(["place", "trip", "material", "leg"]).sum()
    loads = legs.groupby(["place", "trip", "material"]).max()
    trips = loads.groupby(["place", "trip"]).agg({"trips_per_year": "max", "tonnes_per_year": "sum"})
    return trips.groupby("place").sum()


def passing_flows(traffic: LoadedTraffic, near: NearPlaces) -> pd.DataFrame:
    """Counts on lines do not say which trips are the same, so this is the fewest that explain them.

    Trips carry on where lines meet within reach. Each of the others has two ends, or leaves on two lines.
    """
    links, parts = traffic.links, []
    ends = links.xy[np.column_stack([links.start[:-1], links.start[1:] - 1])]
    node = np.unique((ends / _JOINED_M).round() @ (1, 1j), return_inverse=True)[1].reshape(-1, 2)
    for own, radius_m in zip(traffic.materials.values(), near.radii_m, strict=True):
        pairs = (near.distance_m <= radius_m) & (own.link_trips[near.link] > 0)
        link, place = near.link[pairs].repeat(2), near.place[pairs].repeat(2)
        end = np.arange(len(link)) % 2
        inside = shapely.dwithin(near.shapes[place], shapely.points(ends[link, end]), radius_m)
        keys = [place, np.where(inside, node[link, end], -1 - np.arange(len(link)))]
        counts = pd.DataFrame({"trips_per_year": own.link_trips[link], "tonnes_per_year": own.tonnes[link]})
        meeting = counts.groupby(keys)
        ending = (2 * meeting.max() - meeting.sum()).clip(lower=0).groupby(level=0).sum()
        parts.append(np.maximum(ending / 2, counts.groupby(place).max()))
    return pd.concat(parts).groupby(level=0).sum()
