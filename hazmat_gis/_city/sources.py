"""Find the input files, choose a reader for each, and put the file's name on what goes wrong."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyproj

from hazmat_gis import _cache
from hazmat_gis._city.places import SWAPPED, Places, swapped_into
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import Box
from hazmat_gis._gis.raster_parts import raster_parts
from hazmat_gis._network.roads import NoRoadsError, Roads
from hazmat_gis._population.mosaic import mosaic
from hazmat_gis._population.population import Population
from hazmat_gis._population.rasters import PeopleFile, PeopleGrid, read_raster
from hazmat_gis._scenario.scenario import CheckedScenario
from hazmat_gis._scenario.tables.side_files import side_files

if TYPE_CHECKING:
    import networkx as nx

_OSM = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".xml")
_LAYERS = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".gml", ".kml", ".zip")


@dataclass(frozen=True)
class RoadSource:
    name: str
    roads: Roads
    key: str
    hashes: dict[str, str]


@dataclass(frozen=True)
class PeopleSource:
    name: str
    population: Population
    no_data: np.ndarray
    """The cells for which the source gives no value."""
    unit: str
    key: str
    hashes: dict[str, str]


@contextmanager
def about(name: str) -> Iterator[None]:
    """Open each problem with the name of the input."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{name}: {problem}" for problem in error.problems)) from None
    except OSError as error:
        raise InputError(f"{name}: it cannot be opened ({error.strerror or error}).") from None


def load_roads(scenario: CheckedScenario, places: Places, graph: "nx.Graph | None") -> RoadSource:
    """The roads around the sites, from the graph if one is given."""
    name = scenario.settings.data.roads if graph is None else "the graph"
    with about(name):
        try:
            if graph is not None:
                from hazmat_gis._network.readers.graph import read_graph

                roads = read_graph(graph, places.box)
                key = _cache.digest(*(_plain(value) for value in vars(roads).values()))
                return RoadSource(name, roads, key, {name: key})
            path = _existing(scenario, name)
            sha256 = _digest(path)
            key = _cache.digest(sha256, path.suffix, places.box)
            read = partial(_read_roads, path, places.box)
            roads = _cache.remembered("roads", key, partial(_cache.cached, "roads", key, read))
            return RoadSource(name, roads, key, {name: sha256})
        except NoRoadsError as error:
            swapped = swapped_into(places.lonlat, error.box).any()
            remedy = SWAPPED if swapped else "Check their coordinates, or give the roads of their area."
            lon, lat = np.median(places.lonlat, axis=0)
            raise InputError(
                f"{error} The sites of {scenario.sites_name} lie around longitude {lon:.2f}, "
                f"latitude {lat:.2f}. {remedy}"
            ) from None


def load_people(scenario: CheckedScenario, box: tuple[float, ...], crs: pyproj.CRS) -> PeopleSource:
    """The residents of a box, which is given in a metric CRS."""
    data = scenario.settings.data
    names = [data.population] if isinstance(data.population, str) else data.population
    files = {
        name: PeopleFile(
            scenario.file(name), data.population_unit, data.population_layer, data.population_band
        )
        for name in names
    }
    try:
        key = _cache.digest(files, box, crs.srs, [_versions(file.path) for file in files.values()])
    except OSError:  # Reading says what is wrong.
        return _join_people(scenario, files, box, crs)
    return _cache.remembered("people", key, partial(_join_people, scenario, files, box, crs))


def _join_people(
    scenario: CheckedScenario, files: dict[str, PeopleFile], box: tuple[float, ...], crs: pyproj.CRS
) -> PeopleSource:
    grids: dict[str, PeopleGrid] = {}
    problems: list[str] = []
    for name, file in files.items():
        try:
            with about(name):
                _existing(scenario, name)
                grid = _read_people(file, box, crs)
            grids |= {name: grid} if grid else {}
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    label = ", ".join(files) or "data.population"
    with about(label):
        if not any((grid.people > 0).any() for grid in grids.values()):
            raise InputError(
                f"it has no residents around the sites of {scenario.sites_name}. Give the population of "
                "their area, and check that their longitude and latitude are not swapped."
            )
        grid = mosaic(list(grids.values())) if len(grids) > 1 else next(iter(grids.values()))
    population = Population(np.nan_to_num(grid.people), grid.transform, grid.crs, grid.footprint)
    key = _cache.digest(grid.people, tuple(grid.transform), grid.crs.srs, grid.footprint.wkb)
    hashes = {name: part.sha256 for name, part in grids.items()}
    return PeopleSource(label, population, np.isnan(grid.people), grid.unit, key, hashes)


def _existing(scenario: CheckedScenario, name: str) -> Path:
    path = scenario.file(name)
    if not path.is_file():
        raise InputError(
            f"there is no such file as {path}. Correct the path in {scenario.path.name}, "
            f"or download it with `hazmat-gis fetch {scenario.path}`."
        )
    return path


def _digest(path: Path) -> str:
    others = [_cache.file_digest(part) for part in side_files(path)]
    return _cache.digest(_cache.file_digest(path), *others) if others else _cache.file_digest(path)


def _versions(path: Path) -> list[object]:
    parts = [path, *side_files(path)] if path.suffix.lower() in _LAYERS else raster_parts(path)
    return [_cache.file_version(part) for part in parts]


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) and value.dtype == object else value


# The readers are imported late: each brings a large library that a cached city does not need.
def _read_roads(path: Path, box: Box) -> Roads:
    name = path.name.lower()
    if name.endswith(_OSM):
        from hazmat_gis._network.readers.osm import read_osm

        return read_osm(path, box)
    if name.endswith(".graphml"):
        from hazmat_gis._network.readers.graph import read_graphml

        return read_graphml(path, box)
    from hazmat_gis._network.readers.lines import read_lines

    return read_lines(path, box)


def _read_people(file: PeopleFile, box: tuple[float, ...], crs: pyproj.CRS) -> PeopleGrid | None:
    if file.path.suffix.lower() not in _LAYERS:
        return read_raster(file, box, crs)
    from hazmat_gis._population.census import read_census

    sha256 = _digest(file.path)
    key = _cache.digest(sha256, file.unit, file.layer, file.band, box, crs.srs)
    return _cache.cached("census", key, lambda: read_census(file, box, crs, sha256))
