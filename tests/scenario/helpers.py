"""A small invented scenario, for tests to vary."""

import json
from pathlib import Path

import pytest

from hazmat_gis._errors import InputError
from hazmat_gis._scenario.scenario import CheckedScenario, read_scenario

TOML = """format = 1
[data]
roads = "roads.osm.pbf"
population = "population.tif"
sites = "sites.csv"
[materials.lpg]
risk = 0.002
radius_m = 700
truck_capacity_t = 10
[fleet]
trip_cost = 40
fuel_price = 1.5
"""
CHLORINE = "[materials.chlorine]\nrisk = 0.01\nattenuation = 2\ntruck_capacity_t = 5\n"

HEADER = (
    "id,name,role,material,lon,lat,opening_cost,service_life_years,holding_cost_per_t_day,order_cost,"
    "capacity_t,demand_t_per_day\n"
)
SITES = f"""{HEADER}P1,Works,plant,lpg,10.0,50.0,,,,,,
D1,Yard,depot,lpg,10.01,50.0,200000,20,5.5,100,60,
C1,Shop,customer,lpg,10.02,50.01,,,12,30,8,1.5
"""
CHLORINE_SITES = """P2,,plant,chlorine,10,50,,,,,,
D2,,depot,chlorine,10,50,1,1,1,1,,
C2,,customer,chlorine,10,50,,,1,1,,1
"""
SQUARE = [[10, 50], [10.01, 50], [10.01, 50.01], [10, 50.01], [10, 50]]


def zone(ring: list = SQUARE, **properties: object) -> dict:
    geometry = {"type": "Polygon", "coordinates": [ring]}
    properties = {"name": "Centre", "closed": "07:00-22:00", **properties}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write(
    folder: Path, *, toml: str | bytes = TOML, sites: str | bytes = SITES, zones: list | None = None
) -> Path:
    folder.mkdir(exist_ok=True)
    if zones is not None:
        (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": zones}))
        toml = toml.replace("[data]", '[data]\nzones = "zones.geojson"')
    for name, content in (("scenario.toml", toml), ("sites.csv", sites)):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "scenario.toml"


def read(folder: Path, overrides: dict | None = None, **files: object) -> CheckedScenario:
    return read_scenario(write(folder, **files), overrides)


def refusal(folder: Path, overrides: dict | None = None, **files: object) -> str:
    """The message, without the folder, whose name holds the test's own words."""
    with pytest.raises(InputError) as caught:
        read(folder, overrides, **files)
    return str(caught.value).replace(f"{folder}/", "")


def with_columns(headings: str, *cells: str) -> str:
    """SITES with more columns; `cells` are for the plant, the depot and the customer."""
    return "".join(
        f"{line},{more}\n" for line, more in zip(SITES.splitlines(), (headings, *cells), strict=True)
    )
