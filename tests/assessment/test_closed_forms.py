"""Given flows, against figures worked out by hand and against published ones."""

import numpy as np
import pytest
import shapely

import hazmat_gis
from tests.assessment.flows import (
    DISC,
    DISC_DEATHS,
    RADIUS_M,
    RATE,
    SHARE,
    area_under,
    flow,
    flows,
    frequency_of,
    scenario,
)
from tests.towns import CRS, ORIGIN, lonlat

PER_KM = 1000 * RATE * SHARE
"""Deadly releases a year on a kilometre with a thousand trips."""


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    return scenario(tmp_path_factory.mktemp("even"))


def risk_at(assessment, *points):
    return assessment.individual_risk_at(*np.transpose([lonlat(point) for point in points]))


def places(folder, *rows):
    lines = [f"{name},school,{people},{','.join(map(str, lonlat(point)))}" for name, people, point in rows]
    (folder / "places.csv").write_text("\n".join(["name,kind,people,lon,lat", *lines]))
    return "places.csv"


def test_a_lethal_disc_on_even_density(even):
    found = hazmat_gis.assess(even, flows(flow((0, 0), (3000, 0), (3000, 2000))))
    assert found.deaths_per_year == pytest.approx(5 * PER_KM * DISC_DEATHS, rel=1e-6)
    for fn, km in ((found.fn, 5), (found.worst_km_fn, 1)):
        assert fn.deaths.max() == pytest.approx(DISC_DEATHS, rel=1e-6)
        assert fn.frequency_per_year.to_numpy() == pytest.approx(km * PER_KM, rel=0.01)
    aside = np.array([0, 30, 60, 99, 101])
    chords_km = 2 * np.sqrt(np.maximum(RADIUS_M**2 - aside**2, 0)) / 1000
    assert risk_at(found, *((1234, -y) for y in aside)) == pytest.approx(PER_KM * chords_km, rel=1e-4)
    assert risk_at(found, (-40, 0), (3000, 0)) == pytest.approx([PER_KM * 0.06, PER_KM * 0.2], rel=1e-4)
    lines = found.guide_lines
    assert lines.ratio["route km"] == pytest.approx(PER_KM * DISC_DEATHS**2 / 1e-2, rel=0.01)
    # 71 m before the corner, 100 + 71 + 71 m of road are within reach.
    assert lines.ratio["individual"] == pytest.approx(PER_KM * 0.1 * (1 + 2**0.5) / 1e-6, rel=0.01)
    assert lines.exceeded["route km"] and found.warnings == []


def test_a_contour_lies_where_the_chord_gives_its_level(even):
    found = hazmat_gis.assess(even, flows(flow((0, 0), (3000, 3000), trips_per_year=1500)))
    contours = found.contours.to_crs(CRS).set_index("individual_risk")
    assert contours.index.tolist() == [1e-6, 1e-7, 1e-8] and contours.is_valid.all()
    across = shapely.LineString(ORIGIN + np.array([(1000, 2000), (2000, 1000)]))
    for level, row in contours.iterrows():
        half_chord_m = 1000 * level / (1.5 * PER_KM) / 2
        width_m = 2 * np.sqrt(RADIUS_M**2 - half_chord_m**2)
        assert row.geometry.intersection(across).length == pytest.approx(width_m, abs=2)
        assert row.residents == pytest.approx(4000 * row.area_km2, rel=1e-3)


def test_a_ring_road_leaves_a_hole_and_a_narrow_strip_is_whole(tmp_path):
    pool = scenario(tmp_path, DISC.replace("[[100,", "[[10,"))
    square = (0, 0), (2000, 0), (2000, 2000), (0, 2000), (0, 0)
    found = hazmat_gis.assess(pool, flows(flow(*square, trips_per_year=2000)))
    (strip,) = found.contours.to_crs(CRS).set_index("individual_risk").geometry[1e-7].geoms
    assert len(strip.interiors) == 1 and strip.area == pytest.approx(8000 * 2 * np.sqrt(75), rel=0.02)


def test_releases_are_spread_over_the_width_of_the_road(tmp_path):
    pool = scenario(tmp_path, DISC.replace("[[100,", "[[10,"))
    found = hazmat_gis.assess(pool, flows(flow((0, 0), (1000, 0), width_m=30)))
    # The part of the disc that lies on the road, over the road's width.
    cap = 100 * np.arccos(0.5) - 5 * np.sqrt(75)
    expected = PER_KM / 1000 * np.array([100 * np.pi, 50 * np.pi, cap, 0]) / 30
    assert risk_at(found, *((500, y) for y in (0, 15, 20, 25.1))) == pytest.approx(expected, rel=0.005)


def test_road_types_rings_and_the_hour_each_count(tmp_path):
    rings = DISC.replace("[[100, 1.0]]", "[[100, 1.0], [250, 0.1]]")
    scenario(tmp_path, cells=np.full((80, 100), 60.0))
    (tmp_path / "people.tif").rename(tmp_path / "day.tif")
    given = flows(
        flow((0, 0), (1000, 0), road_type="Motorway", day_share=1),
        flow((0, 1000), (1000, 1000), road_type="urban", day_share=0),
        flow((0, 2000), (1000, 2000), road_type=None),
    )
    found = hazmat_gis.assess(scenario(tmp_path, rings, population_day="day.tif"), given)
    night = DISC_DEATHS * (1 + 0.1 * (2.5**2 - 1))
    assert found.streets.deaths_per_year.tolist() == pytest.approx(
        PER_KM * night * np.array([3 * (1 + 0.5 * 10.5 / 24), 3, 0.5 * 1.5])
    )
    assert "the density of residents decides" in found.warnings[0] and "row 2" in found.warnings[0]


def test_the_worst_kilometre_joins_two_carriageways_and_leaves_out_a_crossing_street(tmp_path):
    cells = np.full((80, 100), 4.0)
    cells[35:45, 38:52] = 40  # From x = 1800 to 3200.
    given = flows(
        flow((0, 0), (2400, 0), name="High Street"),
        flow((2400, 0), (5000, 0), name="High Street"),
        flow((5000, 15), (0, 15), name="High Street"),
        flow((2500, -2000), (2500, 2000), name="Cross Street", trips_per_year=500),
    )
    found = hazmat_gis.assess(scenario(tmp_path, cells=cells), given)
    assert frequency_of(found.worst_km_fn, 0.99 * DISC_DEATHS) == pytest.approx(2 * PER_KM, rel=0.01)
    ((name, line),) = found.worst_km.to_crs(CRS).to_numpy()
    assert name == "High Street" and line.length == pytest.approx(1000, abs=1)
    assert line.within(shapely.box(*(ORIGIN + np.array([1880, -1])), *(ORIGIN + np.array([3120, 16]))))


def test_a_crowd_is_hit_whole_and_a_trip_passes_a_place_once(tmp_path):
    schools = places(tmp_path, ("Near", 500, (1000, 60)), ("Far", 900, (1000, 900)), ("Fork", "", (2000, 20)))
    given = flows(
        flow((0, 0), (1000, 0), name="A"),
        flow((1000, 0), (2000, 0), name="A"),
        flow((2000, 0), (3000, 0), name="B", trips_per_year=600),
        flow((2000, 0), (2000, -900), name="C", trips_per_year=400),
        flow((1500, 100), (2500, 100), name="D", trips_per_year=70),
    )
    found = hazmat_gis.assess(scenario(tmp_path, places=schools), given)
    assert found.places[["name", "trips_per_year", "street"]].to_numpy().tolist() == [
        ["Fork", 1070, "A"],
        ["Near", 1000, "A"],
        ["Far", 0, ""],
    ]
    assert found.places.individual_risk[1] == pytest.approx(PER_KM * 0.16, rel=1e-3)
    assert found.fn.deaths.max() == pytest.approx(DISC_DEATHS + 500, rel=1e-6)
    assert frequency_of(found.fn, 500) == pytest.approx(PER_KM * 0.16, rel=1e-6)


@pytest.mark.parametrize("substance", ["petrol", "LPG", "ammonia"])
def test_the_area_under_the_curve_is_the_expected_deaths(tmp_path, substance):
    cells = np.random.default_rng(0).lognormal(2, 1, (80, 100))
    schools = places(tmp_path, ("School", 300, (1500, 520)))
    file = scenario(tmp_path, f'[materials.gas]\nsubstance = "{substance}"', cells, places=schools)
    found = hazmat_gis.assess(
        file, flows(flow((0, 0), (3000, 1000), (6000, 0)), flow((0, 0), (0, 900), load_t=3))
    )
    assert area_under(found.fn) == pytest.approx(found.deaths_per_year, rel=0.02)
    assert (found.defaults.standing == "unchecked").any() and "could not be checked" in found.summary[-1]


def test_many_different_loads_are_mixed_from_the_ladder(tmp_path):
    file = scenario(tmp_path, '[materials.gas]\nsubstance = "LPG"')
    rows = [flow((0, 100 * row), (500, 100 * row), load_t=1.7 * (row + 1)) for row in range(14)]
    whole, *halves = (
        hazmat_gis.assess(file, flows(*own)).deaths_per_year for own in (rows, rows[:7], rows[7:])
    )
    assert whole == pytest.approx(sum(halves), rel=0.02)


@pytest.mark.parametrize(("tankers", "metres"), [(1000, 9), (1500, 48), (3000, 74), (4000, 82)])
def test_the_dutch_ceilings_for_motorways_are_met_within_a_factor_of_three(tmp_path, tankers, metres):
    """Regeling basisnet, annex I: the distance from the middle of the road at which the risk is 1e-7."""
    road = flow((0, 0), (6000, 0), trips_per_year=tankers, load_t=23, road_type="motorway", width_m=25)
    found = hazmat_gis.assess(scenario(tmp_path, '[materials.gas]\nsubstance = "LPG"'), flows(road))
    assert 1e-7 / 3 < risk_at(found, (3000, metres))[0] < 3e-7
