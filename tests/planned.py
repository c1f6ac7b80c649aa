"""A small town with a real trade-off, and ways to plan towns."""

import sys

import numpy as np

import hazmat_gis
from hazmat_gis._cli.main import main
from tests.towns import Town


def market_town(folder, pieces=1):
    """Two materials on a lattice with a crowded centre, which is closed by day."""
    folder.mkdir(exist_ok=True)
    town = Town(folder)
    streets = [[(x, y) for x in range(0, 8001, 2000 // pieces)] for y in range(0, 6001, 2000)]
    streets += [[(x, y) for y in range(0, 6001, 2000 // pieces)] for x in range(0, 8001, 2000)]
    for street in streets:
        for place in range(len(street) - 1):
            town.road(*street[place : place + 2], name=f"Street {street[place]}")
    x, y = np.meshgrid(np.arange(-2875, 11000, 250), np.arange(8875, -3000, -250))
    people = (
        5 + 300 * np.exp(-((x - 4300) ** 2 + (y - 2200) ** 2) / 4e6) + 40 * np.sin(x / 700 + y / 1100) ** 2
    )
    town.people(people, -3000, 9000, 250)
    town.zone((3100, 1200, 5200, 2900), "07:00-22:00")
    town.fleet |= {"hourly_cost": 40, "speed_kmh": 20}
    town.material("acid", radius_m=700, risk=0.002, storage_risk=0.0001)
    town.material("fuel", storage_risk=0.0001)
    customer = {
        "holding_cost_per_t_day": 15,
        "order_cost": 40,
        "window_period_h": 24,
        "window_target_h": 9,
        "window_penalty": 10,
    }
    for material, plant, depots, customers in (
        ("fuel", (0, 0), [(0, 2000), (8000, 0)], [(7000, 2000), (6000, 5000), (2000, 4500), (3000, 0)]),
        ("acid", (0, 6000), [(500, 2000)], [(8000, 2500), (6000, 1000), (4000, 5000)]),
    ):
        town.site("plant", plant, material)
        for point in depots:
            town.site("depot", point, material, holding_cost_per_t_day=5)
        for place, point in enumerate(customers):
            town.site("customer", point, material, demand_t_per_day=0.8 + 0.37 * place, **customer)
    return town


def planned(town, out="run", **options):
    return hazmat_gis.plan(town.write(), town.folder / out, **options)


def solved(town, overrides=None, **options):
    """For a test that looks at no file of the run, since saving takes as long as a small search."""
    return hazmat_gis.solve(hazmat_gis.load(town.write(), overrides=overrides), **options)


def command(monkeypatch, capsys, *arguments):
    """The exit code, the output and the errors of the hazmat-gis command."""
    monkeypatch.setattr(sys, "argv", ["hazmat-gis", *map(str, arguments)])
    try:
        main()
    except SystemExit as end:
        return (end.code, *capsys.readouterr())
    raise AssertionError("the command did not exit")
