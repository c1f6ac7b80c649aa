"""The bundled city."""

from pathlib import Path

import rasterio

import hazmat_gis
from hazmat_gis._scenario.scenario import read_scenario

FOLDER = Path(__file__).parents[2] / "data" / "coquimbo"


def test_it_reads_cleanly():
    scenario = read_scenario(FOLDER)
    assert scenario.sites["role"].value_counts().to_dict() == {"customer": 37, "depot": 7, "plant": 3}
    assert scenario.warnings == ()


def test_the_raster_keeps_the_total_of_its_source():
    with rasterio.open(FOLDER / "population.tif") as raster:
        assert round(raster.read().sum(dtype="float64")) == 451_899


def test_the_fuel_example_reads_cleanly():
    scenario = read_scenario(hazmat_gis.demo_scenario("fuel"))
    assert scenario.sites.groupby("role").id.nunique().to_dict() == {"customer": 20, "terminal": 2}
    assert scenario.rostered and scenario.warnings == ()
