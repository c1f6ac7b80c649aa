"""The GeoPackage, the GeoJSON files, the rasters and the picture."""

import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
from PIL import Image

from tests.maps import made
from tests.towns import CRS, ORIGIN

LAYERS = {
    "sites": "Point",
    "legs": "LineString",
    "ribbons": "MultiPolygon",
    "zones": "MultiPolygon",
    "streets": "MultiLineString",
    "places": "Unknown",
}


def layer(make, name):
    return gpd.read_file(made.exported(make) / "plan.gpkg", layer=name)


@pytest.mark.parametrize("make", [made.street, made.bare])
def test_layers_are_flat_and_the_same_in_both_formats(make):
    folder = made.exported(make)
    assert dict(pyogrio.list_layers(folder / "plan.gpkg").tolist()) == LAYERS
    with closing(sqlite3.connect(folder / "plan.gpkg")) as database:
        assert {row[0] for row in database.execute("select srs_id from gpkg_contents")} == {4326}
    for name in LAYERS:
        features = json.loads((folder / f"{name}.geojson").read_bytes())["features"]
        assert len(features) == len(layer(make, name))
        assert not any(
            isinstance(value, list | dict) for each in features for value in each["properties"].values()
        )


def test_legs_have_a_row_for_the_path_and_one_for_the_detour():
    legs = layer(made.street, "legs").to_crs(CRS)
    out = legs[(legs.route == "R1") & (legs.seq == 1)]
    closed = 5 * (8 + 0.2 / 60) / 168
    assert out.way.tolist() == ["path", "detour"]
    assert out.share.tolist() == pytest.approx([1 - closed, closed], abs=1e-5)
    assert out.length.tolist() == pytest.approx([5000, 7000], abs=1)
    assert out.length_km.tolist() == pytest.approx([5, 7], rel=1e-3)
    assert out.to_site.tolist() == ["007 a"] * 2


def test_a_ribbon_is_the_buffer_in_which_people_were_counted():
    ribbons = layer(made.street, "ribbons").to_crs(CRS)
    assert len(ribbons) == 3
    straight = ribbons[(ribbons.route == "R1") & (ribbons.way == "path")].iloc[0]
    assert straight.geometry.area == pytest.approx(2 * 500 * 5000 + np.pi * 500**2, rel=1e-3)
    assert (ribbons.area / 1000).tolist() == pytest.approx(ribbons.exposed_people.tolist(), rel=2e-3)
    assert layer(made.bare, "ribbons").to_crs(CRS).area.tolist() == pytest.approx(
        [np.pi * 500**2] * 40, rel=2e-3
    )


def test_no_column_of_the_users_is_lost():
    site = layer(made.street, "sites").set_index("id").loc["007 a"]
    assert {"mine", "7", "round", "since 1990", "=1+1 <&>"} <= {
        value for value in site if isinstance(value, str)
    }
    assert (site.route, site.in_use) == ("R1", True)
    assert site.order_t == pytest.approx(6.928, abs=1e-3)


def test_unused_depots_are_marked():
    sites = gpd.read_file(made.exported(made.lattice, "given") / "plan.gpkg", layer="sites")
    assert sites.id[~sites.in_use].tolist() == ["D2"]


def test_rasters_hold_loss_per_km2_in_the_right_place():
    """Beyond the customer only its tank counts for the mean. At the peak a full truck stands by it too."""
    worst = 6.928 * (1 + 1.2816 * 0.1)
    for name, tonnes in (("mean", 6.928 / 2), ("peak", 2 * worst)):
        with rasterio.open(made.exported(made.street) / f"risk-{name}.tif") as raster:
            assert raster.crs == CRS
            found = next(raster.sample([ORIGIN + np.array([6250, 250])]))[0]
        assert found == pytest.approx(0.001 * 1000 * tonnes * 10**-0.5, rel=5e-3)


def test_the_picture_is_drawn_whatever_the_names():
    with Image.open(made.exported(made.lattice, "given") / "map.png") as image:
        colours = {colour for _, colour in image.convert("RGB").getcolors(1 << 24)}
    assert {(0x00, 0x44, 0x88), (0x00, 0x9E, 0x73)} <= colours
