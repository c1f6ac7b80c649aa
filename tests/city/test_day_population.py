"""The people by day, and how far people are read."""

import numpy as np
import pytest

from hazmat_gis._errors import InputError
from hazmat_gis._risk.accidents.daytime import DAY, NIGHT
from tests.towns import ORIGIN

RATES = {"motorway": 1e-8, "rural": 1e-8, "urban": 1e-8}


def by_day(town, cells, west=-4000, north=4000, **data):
    """Cells of 1 km². The residents are 1,000 on each."""
    town.uniform_people(1000)
    town.people(cells, west, north, 1000, name="day.tif", nodata=-1)
    town.data |= {"population_day": "day.tif"} | data


def per_km2(city, period, *points):
    people = city.people
    return people.grids[period].density_around(ORIGIN + np.array(points), people.crs, 100).tolist()


def about_the_day(city):
    return [warning for warning in city.warnings if warning.startswith("day.tif")]


def test_without_a_day_raster_the_residents_count_at_all_hours(street):
    people = street.city().people
    assert people.grids[DAY] is people.grids[NIGHT] and not len(people.crowds)


def test_it_has_its_own_grid_and_unit_and_leaves_the_papers_measure_alone(street):
    residents = street.city().site_people
    street.people(np.full((4, 5), 1500), -4000, 4000, 2000, name="day.tif")
    street.uniform_people(1000)
    street.data |= {"population_day": "day.tif", "population_day_unit": "per_km2"}
    city = street.city()
    assert per_km2(city, DAY, (500, 300)) + per_km2(city, NIGHT, (500, 300)) == pytest.approx([1500, 1000])
    assert city.site_people == pytest.approx(residents)
    assert not about_the_day(city) and "day.tif" in city.hashes


def test_the_residents_stand_in_where_it_has_no_data(street):
    by_day(street, [[1500, 1500, -1, 1500], [1500, 0, 1500, 1500]], -1000, 1000)
    city = street.city()
    filled, empty, hole, beyond = (500, 500), (500, -500), (1500, 500), (500, 1500)
    assert per_km2(city, DAY, filled, empty, hole, beyond) == pytest.approx([1500, 0, 1000, 1000])
    (warning,) = about_the_day(city)
    assert "no data where 71% of the area's residents live" in warning  # 17 of the window's 24 km².


@pytest.mark.parametrize("people", [400, 2500])
def test_an_implausible_total_gives_a_warning(street, people):
    by_day(street, np.full((8, 10), people))
    (warning,) = about_the_day(street.city())
    assert f"{24 * people:,} people where people.tif has 24,000" in warning
    assert "data.population_day_unit" in warning


@pytest.mark.parametrize(
    ("cells", "west", "words"),
    [
        (np.full((8, 5), 1000), -3500, "no data at C1\\."),
        (np.full((8, 5), 1000), 50_000, "nobody around them"),
        (np.pad(np.full((4, 4), -1), ((2, 2), (3, 3)), constant_values=1000), -4000, "no data at P1, D1, C1"),
    ],
    ids=["in part", "elsewhere", "a hole"],
)
def test_one_that_does_not_cover_the_sites_is_refused(street, cells, west, words):
    by_day(street, cells, west)
    with pytest.raises(InputError, match=rf"day\.tif: it does not cover the sites.*{words}.*remove data\."):
        street.city()


def test_its_problems_name_its_own_keys(street):
    by_day(street, np.full((8, 10), 1000), population_day_band=2)
    with pytest.raises(InputError, match=r"day\.tif: .*Set data\.population_day_band"):
        street.city()


def test_people_are_read_as_far_as_a_release_kills(street):
    street.material("fuel", outcomes=[{"share": 1, "deadly": [[6000, 0.5]]}], releases_per_km=RATES)
    street.uniform_people(1000, margin_m=9000)
    city = street.city()
    assert per_km2(city, NIGHT, (-5900, 0), (7900, 0), (0, 5900)) == pytest.approx([1000] * 3)
    assert not any("release kills" in warning for warning in city.warnings)

    street.uniform_people(1000, margin_m=3000)
    assert any("in which a release kills is off the population" in text for text in street.city().warnings)
