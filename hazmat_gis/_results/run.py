"""A run folder, read back. Maps, exports and simulations all start from this."""

import json
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import rasterio
import shapely

from hazmat_gis._errors import InputError
from hazmat_gis._planning.solution import GIVEN
from hazmat_gis._population.population import Population
from hazmat_gis._results.csv_files import read_csv
from hazmat_gis._results.driven_roads import DrivenRoads
from hazmat_gis._scenario.settings import Settings

FORMAT = 1
_TEXT = (
    *("route", "kind", "material", "role", "site", "depot", "stops", "open_depots"),
    *("from_site", "to_site", "path", "detour_path"),
)

Content = TypeVar("Content")


class SavedRun:
    """Each part is read when first asked for. Layers are in WGS 84."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not (folder / "run.json").is_file():
            raise InputError(
                f"{folder} is not a run folder: it has no run.json. Give the --out folder of a run."
            )
        self._written = self._stamp()
        self.record: dict[str, Any] = self._read("run.json", lambda file: dict(json.loads(file.read_bytes())))
        if self.record.get("format") != FORMAT:
            raise InputError(
                f"{folder / 'run.json'} has format {self.record.get('format')}, "
                f"and this version reads format {FORMAT}. Upgrade hazmat-gis."
            )

    @cached_property
    def settings(self) -> Settings:
        return self._read("run.json", lambda file: Settings.model_validate(self.record["settings"]))

    @cached_property
    def crs(self) -> pyproj.CRS:
        """The metric CRS of `streets`."""
        return pyproj.CRS(self.record["crs"])

    @cached_property
    def front(self) -> pd.DataFrame:
        return self._table("front")

    @cached_property
    def plans(self) -> pd.DataFrame:
        """The front, after the user's own plan if there is one, indexed by plan number."""
        given = [self._table("given")] if self.evaluation else []
        return pd.concat([*given, self.front]).set_index("plan", drop=False).rename_axis(None)

    @cached_property
    def evaluation(self) -> dict[str, Any] | None:
        """What `evaluate` found, if it made this run."""
        return self.record.get("evaluation")

    @cached_property
    def routes(self) -> pd.DataFrame:
        return self._table("routes")

    @cached_property
    def legs(self) -> pd.DataFrame:
        return self._table("legs")

    @cached_property
    def stock(self) -> pd.DataFrame:
        return self._table("stock")

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        return self._layer("sites")

    @cached_property
    def zones(self) -> gpd.GeoDataFrame:
        return self._layer("zones")

    @cached_property
    def paths(self) -> gpd.GeoDataFrame:
        return self._layer("paths")

    @cached_property
    def roads(self) -> gpd.GeoDataFrame:
        return self._layer("roads")

    @cached_property
    def streets(self) -> DrivenRoads:
        return self._read("streets.npz", DrivenRoads.load)

    @cached_property
    def path_row(self) -> dict[str, int]:
        """Each path's row in `paths`, which is also its number in `streets`."""
        return {name: row for row, name in enumerate(self.paths.path)}

    @cached_property
    def site_xy(self) -> dict[str, np.ndarray]:
        return dict(
            zip(self.sites.id, shapely.get_coordinates(self.sites.geometry.to_crs(self.crs)), strict=True)
        )

    @cached_property
    def population(self) -> Population:
        def read(file: Path) -> Population:
            with rasterio.open(file) as source:
                crs = pyproj.CRS(source.crs.to_wkt())
                return Population(source.read(1), source.transform, crs, shapely.box(*source.bounds))

        return self._read("population.tif", read)

    @cached_property
    def landmarks(self) -> dict[str, int]:
        """The numbers of the cheapest, the knee and the safest plan.

        With both axes scaled to the front's extent, the knee has the least sum of cost and risk.
        """
        points = self.front[["cost", "risk"]].to_numpy()
        scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
        numbers = self.front.plan.tolist()
        return {"cheapest": numbers[0], "knee": numbers[scaled.sum(axis=1).argmin()], "safest": numbers[-1]}

    def number(self, plan: int | str) -> int:
        """The number of a plan given by number or by name."""
        names = self.landmarks | ({"given": GIVEN} if self.evaluation else {})
        text = str(plan).strip().lower()
        number = int(text) if text.isdecimal() else names.get(text)
        if number not in self.plans.index:
            raise InputError(
                f"{self.folder} has no plan {plan}. Give a number from {self.plans.index[0]} to "
                f"{self.plans.index[-1]}, or one of: {', '.join(names)}."
            )
        return int(number or 0)

    def _stamp(self) -> int | None:
        file = self.folder / "run.json"
        return file.stat().st_mtime_ns if file.is_file() else None

    def _table(self, name: str) -> pd.DataFrame:
        return self._read(f"{name}.csv", lambda file: read_csv(file, _TEXT))

    def _layer(self, name: str) -> gpd.GeoDataFrame:
        return self._read("plans.gpkg", lambda file: gpd.read_file(file, layer=name))

    def _read(self, name: str, reader: Callable[[Path], Content]) -> Content:
        if self._stamp() != self._written:
            raise InputError(f"{self.folder} was removed or replaced since it was opened. Open it again.")
        try:
            return reader(self.folder / name)
        except Exception as error:  # Each library has its own errors for a damaged file.
            raise InputError(
                f"{self.folder / name} is missing or damaged ({error}). Restore it, or plan again."
            ) from error
