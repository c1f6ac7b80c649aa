"""What the benchmarks against best-known costs share: each instance gets one core."""

import argparse
import csv
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from queue import SimpleQueue

LRP = Path(__file__).with_name("lrp.py")


def parser_for(doc, seconds):
    parser = argparse.ArgumentParser(description=doc.splitlines()[0])
    parser.add_argument("table", type=Path, help="the best-known costs")
    parser.add_argument("--seconds", default=str(seconds))
    parser.add_argument("--seed", default="0")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the file names to run")
    return parser


def rows_of(table):
    return list(csv.DictReader(table.read_text().splitlines()))


def gaps(best_known, args, solvers=((LRP,),)):
    """For each file of `best_known`, a percentage for each solver: a script that prints its cost last."""
    files = [file for file in best_known if any(part in file.name for part in args.only)]
    if not files:
        sys.exit("There is no instance to run.")
    free = SimpleQueue()
    for core in os.sched_getaffinity(0):
        free.put(core)

    def run(file):
        core, costs = free.get(), []
        try:
            for solver in solvers:
                command = ["taskset", "-c", str(core), sys.executable, *solver, file]
                command += ["--seconds", args.seconds, "--seed", args.seed]
                costs.append(
                    float(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()[-1])
                )
        finally:
            free.put(core)
        percents = [100 * (cost / best_known[file] - 1) for cost in costs]
        figures = [f"{cost:10.0f} {percent:6.2f}%" for cost, percent in zip(costs, percents, strict=True)]
        print(f"{file.stem:20}", *figures, flush=True)
        return percents

    with ThreadPoolExecutor(free.qsize()) as pool:
        return list(pool.map(run, files))
