"""Whole runs on real roads and population, checked from outside. `make test-cities` runs these."""

import subprocess
import sys
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from affine import Affine

import hazmat_gis
from tests.road_audit import RoadAudit
from tests.towns import write_raster

pytestmark = pytest.mark.cities


@pytest.fixture(scope="module")
def planned(real_data, tmp_path_factory):
    @cache
    def plan(city, key=None, value=None):
        overrides = {key: list(value) if isinstance(value, tuple) else value} if key else {}
        scenario = real_data / "cities" / city / "scenario.toml"
        return hazmat_gis.plan(scenario, tmp_path_factory.mktemp("run"), overrides=overrides)

    return plan


@pytest.mark.parametrize(
    "city",
    [
        "kathmandu",
        "grande-comore",
        "rhein-neckar",
        "rhein-neckar/constant-speed",
        "milan",
        "rhein-neckar/370-customers",
    ],
)
def test_the_audit_finds_no_fault(real_data, planned, city):
    run, scenario = planned(city), real_data / "cities" / city / "scenario.toml"
    audit = subprocess.run(
        [sys.executable, real_data / "tools" / "audit_run.py", scenario, run.folder],
        capture_output=True,
        text=True,
    )
    assert audit.returncode == 0, audit.stdout + audit.stderr
    assert len(run.front) >= 15


def assert_legal(run, roads):
    assert RoadAudit(roads).run_faults(run) == set()


@pytest.mark.parametrize(
    ("city", "roads"), [("milan", "milan_italy_small.osm.pbf"), ("rhein-neckar", "rnv.osm.pbf")]
)
def test_no_path_breaks_a_road_rule(real_data, planned, city, roads):
    assert_legal(planned(city), real_data / "cities" / city / roads)


def invented(folder, points, **data):
    """A scenario with a plant, two depots and customers at these points."""
    roles = ["plant", "depot", "depot", *["customer"] * (len(points) - 3)]
    sites = pd.DataFrame(points, columns=["lon", "lat"]).assign(
        id=range(len(points)), role=roles, material="fuel"
    )
    for role, columns in (
        (
            "depot",
            {"opening_cost": 2e5, "service_life_years": 15, "holding_cost_per_t_day": 5, "order_cost": 150},
        ),
        ("customer", {"demand_t_per_day": 1, "holding_cost_per_t_day": 15, "order_cost": 40}),
    ):
        sites.loc[sites.role == role, list(columns)] = list(columns.values())
    sites.to_csv(folder / "sites.csv", index=False)
    lines = ["format = 1", "[data]", 'sites = "sites.csv"', 'population_unit = "per_cell"']
    lines += [f"{key} = '{value}'" for key, value in data.items()]
    lines += ["[materials.fuel]", "risk = 0.001", "radius_m = 300", "truck_capacity_t = 10"]
    (folder / "scenario.toml").write_text(
        "\n".join([*lines, "[fleet]", "trip_cost = 50", "fuel_price = 1.5"])
    )
    return folder / "scenario.toml"


@pytest.mark.parametrize("name", ["baltimore.osm.pbf", "heidelberg.test.pbf"])
def test_no_path_uses_a_banned_way(real_data, tmp_path, name):
    """Sites stand on main roads, near the banned ways, to tempt the router."""
    roads, rng = real_data / "cities" / "road-rules" / name, np.random.default_rng(0)
    ways = gpd.read_file(roads, layer="lines").query("highway.notna()")
    tags = ways.other_tags.fillna("")
    banned = ways[tags.str.contains(r'"(?:hazmat|hgv)[:\w]*"=>"no"')]
    main = ways[ways.highway.isin(["primary", "secondary"]) & ~tags.str.contains("hazmat|hgv|max[wh]|tunnel")]
    ends, starts = (
        np.array([line.coords[end] for line in lines.geometry]) for lines, end in ((banned, -1), (main, 0))
    )
    nearest = np.unique(np.linalg.norm(ends[:, None] - starts, axis=2).argsort(axis=1)[:, :40])
    west, _, _, north = ways.total_bounds
    write_raster(
        tmp_path / "people.tif",
        rng.uniform(0, 900, (400, 400)),
        Affine(0.005, 0, west - 0.05, 0, -0.005, north + 0.05),
        "EPSG:4326",
    )
    points = starts[rng.permutation(nearest)[:14]]
    scenario = invented(tmp_path, points, roads=roads, population="people.tif")
    # Some of those roads are cut off by the file's edge. In Baltimore, that leaves sites across the harbour.
    reach = {"data.max_snap_m": 10_000, "data.unreachable": "skip"}
    run = hazmat_gis.plan(scenario, tmp_path / "run", overrides=reach)
    assert len(run.paths) > 20
    assert_legal(run, roads)


def test_a_bare_line_layer_plans_and_warns_of_what_it_lacks(real_data, tmp_path):
    folder = real_data / "cities" / "guangzhou"
    points = np.random.default_rng(0).uniform((113.26, 23.118), (113.284, 23.142), (12, 2))
    data = {"roads": folder / "Yuexiu_osm_roads_proj.gpkg", "population": folder / "Yuexiu_worldpop_proj.tif"}
    run = hazmat_gis.plan(invented(tmp_path, points, **data), tmp_path / "run")
    assert len(run.front) > 1
    assert all(
        words in " ".join(run.warnings) for words in ("direction", "bans are unknown", "turn restrictions")
    )


@pytest.mark.parametrize("city", ["kathmandu", "rhein-neckar"])
@pytest.mark.parametrize(
    "change", [(), ("policy.cycles_h", (24, 48, 72, 168)), ("superposition.all", 1)], ids=str
)
def test_four_simulated_years_agree_with_the_front(planned, city, change):
    for which in ("cheapest", "knee", "safest"):
        plan = planned(city, *change).plan(which)
        played = plan.simulate(1461).summary
        figures = {
            name: played[name] / planned
            for name, planned in (
                ("cost", plan.cost),
                ("risk", plan.risk),
                ("max_risk", plan.figures.peak_risk),
            )
        }
        print(city, change, which, {name: round(float(ratio), 4) for name, ratio in figures.items()})
        assert (figures["cost"], figures["risk"]) == pytest.approx((1, 1), abs=0.02)
        assert figures["max_risk"] <= 1
        assert played["closure_violations"] == 0


@pytest.mark.parametrize("city", ["kathmandu", "rhein-neckar"])
def test_the_least_peak_of_the_free_front_is_kept(planned, city):
    limit = planned(city).front.peak_risk.min()
    front = planned(city, "policy.peak_risk", limit).front
    assert front.peak_risk.max() <= limit * (1 + 1e-9)
    assert len(front) >= 15


@pytest.mark.parametrize("city", ["kathmandu", "rhein-neckar"])
def test_overlap_falls_as_delta_grows(planned, city):
    means = [planned(city, "superposition.all", delta).front.overlap_ratio.mean() for delta in (0, 1, 3)]
    print(city, "mean overlap", means)
    assert means[0] > means[1] > means[2]


def test_a_register_as_published_plans_and_names_the_rest(real_data, tmp_path):
    milan = real_data / "cities" / "milan"
    run = hazmat_gis.plan(milan / "stations" / "as-published.toml", tmp_path / "run", seconds=2)
    served = run.plan("cheapest").stock.query("role == 'customer'")
    assert len(served) == pytest.approx(416, abs=5)
    assert len(served) + len(run.record["left_out"]) == 424
    assert_legal(run, milan / "milan_italy_small.osm.pbf")
