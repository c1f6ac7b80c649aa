"""A run folder keeps all that accident risk needs, and older folders make do without."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import hazmat_gis
from hazmat_gis._risk.accidents.hazard import ROAD_TYPES
from tests.towns import Town, lonlat

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    town = Town(tmp_path_factory.mktemp("town"))
    town.road((0, 0), (1000, 0), highway="residential")
    town.road((1000, 0), (2000, 0))
    town.supply((0, 0), (1000, 0), [(2000, 0)])
    town.material("fuel", substance="petrol")
    town.uniform_people(1000)
    town.people(np.full((2, 4), 1400), -1000, 1000, 1000, name="day.tif")
    place = "name,kind,lon,lat,people,hours\n=A,school,{0},{1},600,08:00-16:00\n,care home,{0},{1},,"
    (town.folder / "places.csv").write_text(place.format(*lonlat((500, 50))))
    town.data |= {"population_day": "day.tif", "places": "places.csv"}
    town.policy["objective"] = "accidents"
    run = hazmat_gis.solve(town.write(), seconds=0.01)
    folder = run.save(tmp_path_factory.mktemp("out") / "run")
    shutil.rmtree(town.folder)
    return run, folder


def test_a_saved_run_needs_none_of_its_inputs(solved):
    run, folder = solved
    people, saved = run._data.source.solution.city.people, hazmat_gis.open_run(folder)._data
    for own, read in zip(people.grids, saved.people.grids, strict=True):
        assert (own.people == read.people).all() and own.transform == read.transform
    assert saved.people.crowds == pytest.approx(np.array([(600 * 8 / 10.5, 0)]))
    assert saved.people.crowd_xy == pytest.approx(people.crowd_xy)
    assert saved.places.equals(run._data.places) and saved.places.name.tolist() == ["=A", ""]
    assert saved.sites.buried.tolist() == [False, False, True]
    assert {ROAD_TYPES[number] for number in saved.streets.arc_road_type} == {"rural", "urban"}
    assert {"day.tif", "places.csv"} <= set(saved.record["input_hashes"])


def test_a_risk_in_deaths_has_a_format_that_the_first_release_refuses(solved):
    assert solved[0].record["format"] == 2


def test_a_day_raster_goes_with_its_run_and_the_users_own_stays(solved, tmp_path):
    out, old = shutil.copytree(solved[1], tmp_path / "run"), hazmat_gis.open_run(FORMATS / "1" / "run")
    old.save(out)
    assert not (out / "population_day.tif").exists()
    (out / "population_day.tif").write_text("mine")
    solved[0].save(out)
    assert (out / "earlier-run-1-population_day.tif").read_text() == "mine"


@pytest.mark.parametrize("form", ["1", "2"])
def test_an_older_run_has_road_types_and_people_but_no_places(form):
    run = hazmat_gis.open_run(FORMATS / form / "run")._data
    streets, grid = run.streets, run.population
    assert run.places.empty and list(run.places) == ["name", "kind", "people", "hours", "geometry"]
    assert run.people.grids == (grid, grid) and run.sites.buried.dtype == bool
    # Its people crowd around one centre, so the urban arcs are those in the denser cells.
    middles = (streets.arc_xy[streets.arc_start[:-1]] + streets.arc_xy[streets.arc_start[1:] - 1]) / 2
    column, row = ((middles - (grid.transform.c, grid.transform.f)) // (grid.transform.a, grid.transform.e)).T
    per_km2 = grid.density[row.astype(int), column.astype(int)]
    types = np.array(ROAD_TYPES)[streets.arc_road_type]
    assert set(types[per_km2 > 2000]) == {"urban"} and set(types[per_km2 < 1000]) == {"rural"}
