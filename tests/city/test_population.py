"""Counting residents."""

from math import pi

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from affine import Affine
from exactextract import exact_extract
from exactextract.raster import NumPyRasterSource

from hazmat_gis import _cache
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import WGS84, project
from hazmat_gis._network.network import LOCAL
from hazmat_gis._population import rasters
from hazmat_gis._population.population import Population
from tests.towns import CRS, ORIGIN, in_degrees, write_raster

METRIC = pyproj.CRS(CRS)
DISC_KM2 = shapely.Point(0, 0).buffer(0.5, quad_segs=32).area


def within(city, *bounds):
    return city.population.within([shapely.box(*(np.tile(ORIGIN, 2) + bounds))], METRIC)[0]


def read(path, unit=None):
    return rasters.read_raster(rasters.PeopleFile(path, unit), (8, 39, 10, 41), WGS84)


def write_cell(path):
    return write_raster(
        path, np.array([[1000.0]]), Affine(1 / 120, 0, 9, 0, -1 / 120, 40 + 1 / 240), "EPSG:4326"
    )


def census(town, shapes, people, column="population"):
    frame = gpd.GeoDataFrame({column: people}, geometry=[in_degrees(shape) for shape in shapes], crs=4326)
    frame.to_file(town.folder / "census.gpkg")
    town.data |= {"population": "census.gpkg", "population_unit": None}


def test_counts_agree_with_exactextract():
    random = np.random.default_rng(0)
    cells = random.uniform(0, 100, (30, 40))
    population = Population(cells, Affine(100, 0, 0, 0, -100, 3000), METRIC, shapely.box(0, 0, 4000, 3000))
    walks = random.uniform(-1000, 5000, (60, 6, 2))
    shapes = [
        *shapely.buffer(shapely.linestrings(walks), 120),
        *shapely.buffer(shapely.multipoints(walks), 400),
    ]
    shapes += [
        shapely.box(100, 100, 300, 400),
        shapely.box(-9e3, -9e3, 9e3, 9e3),
        shapely.box(110, 110, 120, 120),
    ]
    shapes += [shapely.reverse(shapes[0]), shapely.box(5000, 0, 6000, 900), shapely.box(-900, 0, -100, 900)]
    assert shapely.get_num_interior_rings(shapes).any()
    source = NumPyRasterSource(cells, 0, 0, 4000, 3000, srs_wkt=METRIC.to_wkt())
    expected = exact_extract(source, gpd.GeoDataFrame(geometry=shapes, crs=CRS), "sum", output="pandas")[
        "sum"
    ]
    assert population.within(shapes, METRIC) == pytest.approx(expected.tolist(), rel=1e-6, abs=1e-6)
    assert population.within([shapely.Polygon()], METRIC).tolist() == [0]
    assert population.within([], METRIC).shape == (0,)


@pytest.mark.parametrize("tagged", [True, False])
@pytest.mark.parametrize("blank", [-99999, -200, -3.4e38, np.nan])
def test_cells_without_data_hold_nobody(street, blank, tagged):
    cells = np.full((3, 3), 10.0)
    cells[1, 1] = blank
    street.people(cells, -500, 1500, 1000, nodata=blank if tagged else None)
    city = street.city()
    assert within(city, -500, -1500, 2500, 1500) == pytest.approx(80)
    assert "cells without data, which are read as unsettled" in "".join(city.warnings)


def test_a_strip_along_a_cell_border(street):
    street.people(np.full((20, 40), 100), -1000, 1000)
    city = street.city()
    assert within(city, 0, -30, 500, 30) == pytest.approx(300)
    assert city.population.density == pytest.approx(10_000)


@pytest.mark.parametrize(
    ("name", "unit", "people"),
    [
        ("any.tif", "per_km2", 658),
        ("any.tif", "per_cell", 1000),
        ("esp_pd_2020_1km.tif", None, 658),
        ("ESP_ppp_2020.tif", None, 1000),
        ("esp_pop_2025_CN_1km_R2025A_UA_v1.tif", None, 1000),
        ("GHS_POP_E2020_GLOBE_R2023A_4326_30ss_V1_0.tif", None, 1000),
    ],
)
def test_counts_and_densities(tmp_path, name, unit, people):
    assert read(write_cell(tmp_path / name), unit).people.sum() == pytest.approx(people, abs=0.6)


def test_a_unit_is_never_guessed_or_overruled(tmp_path):
    path = write_cell(tmp_path / "people.tif")
    with pytest.raises(InputError, match="unit is unknown"):
        read(path)
    with pytest.raises(InputError, match="its name says per_km2"):
        read(write_cell(tmp_path / "esp_pd_2020_1km.tif"), "per_cell")
    with rasterio.open(path, "r+") as file:
        file.update_tags(population_unit="per_cell")
    assert read(path).people.sum() == 1000
    with pytest.raises(InputError, match="tag says per_cell"):
        read(path, "per_km2")


@pytest.mark.parametrize(
    ("crs", "cell"), [("EPSG:4326", 0.001), (CRS, 100), ("ESRI:54009", 100), ("EPSG:3857", 150)]
)
def test_the_same_people_in_any_crs_give_the_same_exposure(street, crs, cell):
    """A million residents, strewn evenly over 6 km × 4 km."""
    homes = ORIGIN + np.mgrid[-2000:4000:5, -2000:2000:5].reshape(2, -1).T + 2.5
    x, y = project(homes, METRIC, pyproj.CRS(crs)).T
    cells = np.zeros((int(np.ptp(y) / cell) + 1, int(np.ptp(x) / cell) + 1))
    np.add.at(cells, (((y.max() - y) / cell).astype(int), ((x - x.min()) / cell).astype(int)), 1)
    write_raster(street.folder / "other.tif", cells, Affine(cell, 0, x.min(), 0, -cell, y.max()), crs)
    street.data["population"] = "other.tif"
    city = street.city()
    assert city.site_people == pytest.approx(40_000 * DISC_KM2, rel=0.005)
    assert city.exposure.sum() == pytest.approx(2 * 0.5 * 40_000 * 2, rel=0.005)


def test_a_density_in_web_mercator_uses_the_ground_area_and_may_run_south_up(street):
    x, y = project(ORIGIN[None], METRIC, pyproj.CRS(3857))[0]
    write_raster(
        street.folder / "web.tif",
        np.full((50, 50), 900.0),
        Affine(200, 0, x - 4000, 0, 200, y - 5000),
        "EPSG:3857",
    )
    street.data |= {"population": "web.tif", "population_unit": "per_km2"}
    assert street.city().site_people == pytest.approx(900 * DISC_KM2, rel=0.002)


def test_exposure_at_uniform_density_is_the_strip(street):
    street.material("acid", radius_m=900)
    street.supply((0, 0), (0, 0), [(0, 0)], material="acid")
    city = street.city()
    radii = np.sqrt(np.outer([0.5, 0.9], [0.5, 0.9]))
    assert city.exposure == pytest.approx(2 * radii[..., None] * 1000 * city.network.km, rel=1e-6)
    assert city.site_people[[0, -1]] == pytest.approx([1000 * pi * 0.25, 1000 * pi * 0.81], rel=1e-3)


def test_exposure_follows_one_village_and_is_never_zero(street):
    cells = np.zeros((200, 300))
    cells[85, 100] = 1000  # 290 m north of the road, 10 m east of its start
    street.people(cells, -2000, 2000, 20)
    city = street.city()
    within_reach_m = 10 + (500**2 - 290**2) ** 0.5
    near, far = sorted(city.exposure[0, 0], reverse=True)
    # The field has cells of an eighth of the radius, so the village may shift by half of that.
    assert near / (2 / (pi * 500) * 1000) == pytest.approx(within_reach_m, abs=500 / 16)
    assert 0 < far < 0.01
    assert "nobody within the impact radius of D1, C1." in "".join(city.warnings)


def test_roads_off_the_raster_never_look_safe(street):
    street.road((2000, 0), (2000, 3000))
    street.people(np.full((20, 40), 10), -1000, 1000)
    city = street.city()
    off = city.access["fuel"].level[::2] == LOCAL
    assert city.network.km[off] == pytest.approx([2], abs=1e-3)
    assert city.exposure[0, 0] == pytest.approx(1000 * city.network.km, rel=0.01)
    assert "people.tif: 40% of the road length lies off it" in "".join(city.warnings)
    shapes = [
        shapely.box(*(np.add(np.tile(ORIGIN, 2), (0, south, 100, south + 400)))) for south in (0, 900, 2000)
    ]
    assert city.population.uncovered(shapes, METRIC) == pytest.approx([0, 0.75, 1])


def test_a_site_near_the_edge_is_a_warning_and_one_beyond_it_an_error(street):
    street.people(np.full((20, 31), 10), -1000, 1000)
    assert "risk is too low: C1 (37%)." in "".join(street.city().warnings)
    street.people(np.full((20, 29), 10), -1000, 1000)
    with pytest.raises(InputError, match=r"row 4: customer C1 lies outside people\.tif"):
        street.city()


@pytest.mark.parametrize(
    ("cells", "transform", "crs", "message"),
    [
        (10, Affine(100, 0, 0, 0, -100, 0), CRS, "no residents around the sites"),
        (0, Affine(100, 0, 498_000, 0, -100, 5_402_000), CRS, "no residents around the sites"),
        (65535, Affine(100, 0, 498_000, 0, -100, 5_402_000), CRS, "declares its nodata"),
        (10, Affine(100, 0, 498_000, 0, -100, 5_402_000), None, "no coordinate system"),
        (10, Affine(100, 5, 498_000, 5, -100, 5_402_000), CRS, "rotated"),
        (10, Affine(100, 0, 498_000, 0, -100, 5_402_000), "EPSG:4326", "no residents around the sites"),
    ],
)
def test_a_useless_raster_is_named(street, cells, transform, crs, message):
    write_raster(street.folder / "bad.tif", np.full((50, 50), cells, float), transform, crs)
    street.data["population"] = "bad.tif"
    with pytest.raises(InputError, match=rf"^bad\.tif: .*{message}"):
        street.city()


def test_only_a_window_of_a_huge_raster_is_read(street, monkeypatch):
    """Ten billion cells, stored sparsely."""
    transform = Affine(100, 0, ORIGIN[0] - 102_400, 0, -100, ORIGIN[1] + 102_400)
    options = {
        "tiled": True,
        "blockxsize": 1024,
        "blockysize": 1024,
        "sparse_ok": True,
        "compress": "deflate",
    }
    with rasterio.open(
        street.folder / "land.tif", "w", "GTiff", 10**5, 10**5, 1, CRS, transform, "uint8", **options
    ) as file:
        file.write(np.full((200, 200), 10, "uint8"), 1, window=((924, 1124), (924, 1124)))
    street.data["population"] = "land.tif"
    city = street.city()
    assert city.population.people.size < 5000
    assert city.site_people == pytest.approx(1000 * DISC_KM2)
    monkeypatch.setattr(rasters, "MAX_CELLS", 1000)
    _cache.forget()
    with pytest.raises(InputError, match=r"land\.tif: .*the limit is 1,000"):
        street.city()


@pytest.mark.parametrize(
    ("west", "cell_m"), [(1000, 100), (500, 100), (730, 250)], ids=["tiles", "overlap", "other grid"]
)
def test_several_rasters_count_everyone_once(street, west, cell_m):
    street.people(np.full((40, 30), 10), -2000, 2000, name="west.tif")
    street.people(np.full((40, 40), 3000 * cell_m**2 / 1e6), west, 2000, cell_m, name="east.tif")
    street.people(np.ones((2, 2)), 90_000, 0, name="elsewhere.tif")
    street.data["population"] = ["west.tif", "east.tif", "elsewhere.tif"]
    city = street.city()
    assert city.site_people == pytest.approx(np.array([1000, 2000, 3000]) * DISC_KM2, rel=1e-4)
    assert city.facts["Roads covered by the population (%)"] == 100


def test_a_neighbours_raster_fills_cells_without_data(street):
    columns = np.arange(60) < 30
    for name, own in (("west.tif", columns), ("east.tif", ~columns)):
        street.people(np.tile(np.where(own, 10, -99999), (40, 1)), -2000, 2000, name=name, nodata=-99999)
    street.data["population"] = ["west.tif", "east.tif"]
    assert street.city().site_people == pytest.approx(1000 * DISC_KM2)


def test_rasters_in_different_systems_are_refused(street):
    write_raster(street.folder / "degrees.tif", np.ones((2, 2)), Affine(1, 0, 8, 0, -1, 50), "EPSG:4326")
    street.data["population"] = ["people.tif", "degrees.tif"]
    with pytest.raises(InputError, match=r"people\.tif, degrees\.tif: their coordinate systems differ"):
        street.city()


def test_census_polygons_are_spread_evenly_and_keep_their_total(street):
    census(
        street,
        [shapely.box(-1013, -1000, 987, 1000), shapely.box(987, -1000, 2987, 1000)],
        [4000, 20_000],
        "Population",
    )
    city = street.city()
    assert city.population.people.sum() == pytest.approx(24_000, rel=1e-6)
    assert city.site_people[[0, 2]] == pytest.approx(np.array([1000, 5000]) * DISC_KM2, rel=1e-4)


def test_a_district_beyond_the_window_keeps_its_density(street):
    census(street, [shapely.box(-20_000, -25_000, 20_000, 25_000)], [2_000_000])
    assert street.city().site_people == pytest.approx(1000 * DISC_KM2, rel=1e-4)


@pytest.mark.parametrize(
    ("people", "column", "second", "message"),
    [
        ([1, 2], "pop", (3000, 0, 4000, 900), "no `population` column, only: pop"),
        ([1, np.nan], "population", (3000, 0, 4000, 900), r"features: 2 \(nan\)"),
        (["7", "12.345"], "population", (3000, 0, 4000, 900), r"features: 2 \(12.345\)"),
        ([9, 2], "population", (0, 200, 500, 900), "feature 2 lies within feature 1"),
    ],
)
def test_a_doubtful_census_is_refused(street, people, column, second, message):
    census(street, [shapely.box(-1000, -1000, 3000, 1000), shapely.box(*second)], people, column)
    with pytest.raises(InputError, match=rf"^census\.gpkg: .*{message}"):
        street.city()


def test_a_raster_clipped_close_to_the_roads_is_warned_of(street):
    cells = np.full((40, 60), 10.0)
    cells[:18] = np.nan  # From 200 m north of the street: a quarter of a disc of 500 m.
    street.people(cells, -2000, 2000)
    assert "0% of the road length and 25% of the impact area" in "".join(street.city().warnings)
