"""Plan a distributor's week for a city's real filling stations, with invented demands, hours and fleet.

    python benchmarks/roster_city.py SCENARIO FOLDER [--write-only]

SCENARIO gives the roads, the residents, the zones, and a CSV of sites with the columns id, name, role, lon
and lat. Its depots become terminals and its customers stations. FOLDER gets the new scenario and its run.
Prints the time and memory of the whole command, and the trucks against the hours of work.
"""

import argparse
import json
import resource
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

OPENINGS = {
    "Mo-Sa 07:00-19:30": 0.5,
    "Mo-Sa 07:00-12:30,15:30-19:30": 0.2,
    "Mo-Sa 07:00-12:30": 0.1,
    "24/7": 0.2,
}
"""With the share of the stations that keep them."""
SHIFT_DAYS, SHIFT_HOURS, DAYTIME = 6, (5, 22), (7, 19.5)
TANKS_L = np.array([10_000, 15_000, 20_000, 30_000, 45_000])
LEAST_TANK_DAYS = 4
SETTINGS = """
[materials.petrol]
substance = "UN1203"
density_kg_per_l = 0.745

[materials.diesel]
substance = "UN1202"
density_kg_per_l = 0.835

[vehicles.tanker]
carries = ["petrol", "diesel"]
compartments_l = [9000, 7000, 6000, 5000, 3000]
empty_weight_t = 14
height_m = 3.4
cost_per_day = 260
load_min = 35
stop_min = 15
unload_l_per_min = 600
shifts = ["Mo-Sa 05:00-14:00", "Mo-Sa 14:00-22:00"]

[fleet]
trip_cost = 10
hourly_cost = 35
fuel_price = 1.7
speed_factor = 0.7

[policy]
objective = "exposure"
service_level = 0.5
"""


def write_scenario(source, folder):
    rng, data = np.random.default_rng(0), tomllib.loads(source.read_text(encoding="utf-8"))["data"]
    given = pd.read_csv(source.parent / data["sites"], dtype={"id": str})
    sites = given[given.role != "plant"][["id", "name", "role", "lon", "lat"]].replace(
        {"role": {"depot": "terminal"}}
    )
    station = sites.role == "customer"
    sites["material"] = np.where(station, "", "petrol, diesel")
    sites["opening_cost"], sites["service_life_years"] = np.where(station, np.nan, [[400_000], [20]])
    for material, usual in (("petrol", 2000), ("diesel", 2800)):
        demand = (
            (usual * rng.lognormal(0, 0.35, len(sites))).round(-2).clip(max=TANKS_L[-1] / LEAST_TANK_DAYS)
        )
        sites[f"demand_{material}_l_per_day"] = np.where(station, demand, np.nan)
        tanks = TANKS_L[np.searchsorted(TANKS_L, LEAST_TANK_DAYS * demand)]
        sites[f"capacity_{material}_l"] = np.where(station, tanks, np.nan)
    sites["open"] = np.where(station, rng.choice(list(OPENINGS), len(sites), p=list(OPENINGS.values())), "")
    folder.mkdir(parents=True, exist_ok=True)
    sites.to_csv(folder / "sites.csv", index=False)
    files = {
        key: str((source.parent / data[key]).resolve())
        for key in ("roads", "population", "population_day", "zones", "places")
        if key in data
    }
    keys = "\n".join(
        f"{key} = {json.dumps(value)}" for key, value in (data | files | {"sites": "sites.csv"}).items()
    )
    (folder / "scenario.toml").write_text(
        f'name = "An invented distributor"\n\n[data]\n{keys}\n{SETTINGS}', "utf-8"
    )
    return folder / "scenario.toml"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write-only", action="store_true")
    args = parser.parse_args()
    scenario, run, started = (
        write_scenario(args.scenario, args.folder),
        args.folder / "run",
        time.perf_counter(),
    )
    if args.write_only:
        return
    subprocess.run([sys.executable, "-m", "hazmat_gis", "plan", scenario, "--out", run], check=True)
    seconds, usage = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    front, roster = (pd.read_csv(run / f"{name}.csv", encoding="utf-8-sig") for name in ("front", "roster"))
    trips = roster[roster.plan == 1].groupby("trip")
    hours, trucks = (trips.arrive_h.last() - trips.start_h.first()).sum(), front.trucks[0]
    print(
        f"{len(front)} plans in {seconds:.0f} s ({usage.ru_utime:.0f} s of CPU), "
        f"{usage.ru_maxrss / 2**20:.2f} GB"
    )
    print(f"The cheapest has {trucks} trucks for {hours:,.0f} h of work.")
    for name, (start, end) in (
        ("in which some station is open", SHIFT_HOURS),
        ("in which most are", DAYTIME),
    ):
        needed = hours / (SHIFT_DAYS * (end - start))
        print(f"Shift hours {name} require {needed:.1f} trucks: {trucks / needed - 1:+.1%}")


if __name__ == "__main__":
    main()
