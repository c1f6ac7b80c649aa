"""A small invented fuel distributor, for tests to vary."""

from tests.scenario import helpers

TOML = """[data]
roads = "roads.osm.pbf"
population = "population.tif"
sites = "sites.csv"
[fleet]
trip_cost = 40
fuel_price = 1.5
[materials.petrol]
substance = "UN1203"
density_kg_per_l = 0.75
[materials.diesel]
substance = "diesel"
density_kg_per_l = 0.8
[vehicles.tanker]
carries = ["Petrol", "diesel"]
compartments_l = [12000, 8000]
empty_weight_t = 11
shifts = ["Mo-Fr 06:00-14:00"]
"""
SITES = """ID,Type,Lon,Lat,Petrol (L/day),Diesel (L/day),\
Petrol tank (L),Diesel tank (L),Opens,Closes,Unload (min)
T1,terminal,10.0,50.0,,,,,,,
S1,station,10.02,50.01,4000,5000,20000,30000,06:00,22:00,40
S2,station,10.03,50.02,,2500,,10000,,,
"""
LONG = """id,role,material,lon,lat,opening_cost,service_life_years,demand_t_per_day,open
T1,terminal,petrol,10.0,50.0,,,,
T1,terminal,diesel,10.0,50.0,90000,10,,
S1,customer,petrol,10.02,50.01,,,3,06:00-22:00
S1,customer,diesel,10.02,50.01,,,4,
"""


def read(folder, overrides=None, **files):
    return helpers.read(folder, overrides, **{"toml": TOML, "sites": SITES} | files)


def refusal(folder, overrides=None, **files):
    return helpers.refusal(folder, overrides, **{"toml": TOML, "sites": SITES} | files)


def column(scenario, name):
    """By id and material, without empty cells."""
    return scenario.sites.set_index(["id", "material"])[name].dropna().to_dict()
