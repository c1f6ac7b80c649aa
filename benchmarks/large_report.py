"""The peak search and the report on an invented city of any size, without planning it.

    python -m benchmarks.large_report --customers 4320 --plans 60

It needs Chromium on PATH. Its plans share almost no rows, which is the worst case for the report's size.
"""

import argparse
import resource
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.report import changing_s, opening_s, surfaces_of
from hazmat_gis._maps.report import write_report
from hazmat_gis._risk.peak import PeakFinder, pieces_of
from tests.maps.invented_city import invented_run


def peaks_s(run):
    """The CPU time to cut every path and site into pieces, and to find every plan's peak."""
    tracks = {name: run.streets.track(row).xy for name, row in run.path_row.items()}
    sites = np.array(list(run.site_xy.values()))
    PeakFinder(run.population, run.crs, sites[:1], run.settings).peak([])  # Loads the kernels.
    started = time.process_time()
    finder = PeakFinder(run.population, run.crs, sites, run.settings)
    pieces = {name: pieces_of(np.atleast_2d(xy)) for name, xy in (tracks | run.site_xy).items()}
    for (_, legs), (_, stock) in zip(
        run.legs.query("load_t > 0").groupby("plan"), run.stock.groupby("plan"), strict=True
    ):
        groups = [*legs.route.factorize()[0], *(len(legs) + np.arange(len(stock)))]
        tonnes, names = [*legs.worst_load_t, *stock.worst_stock_t], [*legs.path, *stock.site]
        finder.peak(
            [(group, 0, load, pieces[name]) for group, load, name in zip(groups, tonnes, names, strict=True)]
        )
    return time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--customers", type=int, default=4320)
    parser.add_argument("--plans", type=int, default=60)
    parser.add_argument("--picture", type=Path, help="a PNG file for a screenshot of the report")
    given = parser.parse_args()
    chromium = shutil.which("chromium") or sys.exit("No chromium is on PATH.")
    run = invented_run(given.customers, given.plans)
    print(f"{len(run.legs):,} legs on {len(run.paths):,} paths; peaks take {peaks_s(run):.1f} s of CPU")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file, started = Path(folder, "report.html"), time.process_time()
        write_report(run, file)
        print(f"{file.stat().st_size / 1e6:.1f} MB, written in {time.process_time() - started:.1f} s of CPU")
        print(
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB at most, with the run itself"
        )
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": 1440, "height": 900})
        print(f"opens in {median(opening_s(page, file) for _ in range(3)):.1f} s")
        if given.picture:
            page.screenshot(path=given.picture, full_page=True)
        for surface in surfaces_of(page):
            print(f"next plan, {surface}: {median(changing_s(page, surface, 3)):.2f} s")


if __name__ == "__main__":
    main()
