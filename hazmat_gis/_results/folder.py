"""Writing a run folder, whole or not at all."""

import json
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from itertools import count
from pathlib import Path

import rasterio

from hazmat_gis._errors import InputError
from hazmat_gis._planning.solution import GIVEN, Solution
from hazmat_gis._results import layers
from hazmat_gis._results.csv_files import write_csv
from hazmat_gis._results.run import FORMAT
from hazmat_gis._results.tables import tabulate
from hazmat_gis._results.warnings import off_the_data, overcancelled, small_depots

_OF_A_RUN = re.compile(
    r"(front|given|legs|routes|stock)\.csv|plans\.gpkg(-wal|-shm)?|streets\.npz|population\.tif(\.aux\.xml)?"
    r"|report\.html|(run|simulation-\d+)\.json|simulation-\d+-\w+\.csv"
)


def check_destination(out: Path) -> None:
    """Refuse, before any work, a folder that is neither new, empty nor an earlier run."""
    if out.exists() and (not out.is_dir() or (any(out.iterdir()) and not (out / "run.json").is_file())):
        raise InputError(
            f"{out} exists and is not a run folder, so it is left alone. Give a new folder with --out."
        )
    nearest = next(folder for folder in out.resolve().parents if folder.exists())
    if not nearest.is_dir():
        raise InputError(
            f"{out} cannot be made, because {nearest} is a file. Give another folder with --out."
        )


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A new folder that takes the place of `out` once complete. The user's own files there are kept."""
    check_destination(out)
    out = out.resolve()
    draft, old = (out.with_name(f".{out.name}-{label}-{uuid.uuid4().hex[:8]}") for label in ("draft", "old"))
    try:
        draft.mkdir(parents=True)
        yield draft
        if out.exists():
            out.rename(old)
        try:
            draft.rename(out)
        finally:
            if old.exists() and not out.exists():
                old.rename(out)
        if old.exists():
            _keep_own_files(old, out)
    except OSError as error:
        raise InputError(
            f"{out} cannot be written: {error}. Free it, or give another folder with --out."
        ) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _keep_own_files(old: Path, out: Path) -> None:
    """Exports may hold a user's edits, so they stay too, under a name that no longer claims a plan."""
    for entry in list(old.iterdir()):
        name = entry.name
        if re.fullmatch(r"plan-\d+", name):
            names = (f"earlier-run-{number}-{entry.name}" for number in count(1))
            name = next(each for each in names if not (old / each).exists() and not (out / each).exists())
        if not _OF_A_RUN.fullmatch(name):
            entry.rename(out / name)
    shutil.rmtree(old)


def write_run(folder: Path, solution: Solution) -> None:
    """Everything but the report."""
    tables, city = tabulate(solution), solution.city
    front = tables.frame("front")
    write_csv(front[front.plan != GIVEN], folder / "front.csv")
    if GIVEN in solution.plans:
        write_csv(front[front.plan == GIVEN], folder / "given.csv")
    frames = {name: tables.frame(name) for name in ("routes", "legs", "stock")}
    for name, frame in frames.items():
        write_csv(frame, folder / f"{name}.csv")
    paths = layers.paths_layer(solution, tables.paths)
    for name, layer, kind in (
        ("sites", layers.sites_layer(solution.scenario, city), "Point"),
        ("zones", layers.zones_layer(solution.scenario), "MultiPolygon"),
        ("paths", paths.to_crs(4326), "LineString"),
        ("roads", layers.roads_layer(city), "MultiLineString"),
    ):
        multi = kind.startswith("Multi")
        layer.to_file(folder / "plans.gpkg", layer=name, geometry_type=kind, promote_to_multi=multi)
    streets, closures = layers.streets_of(solution, tables.paths)
    streets.save(folder / "streets.npz")
    _write_population(solution, folder / "population.tif")
    record = {
        "format": FORMAT,
        "version": version("hazmat-gis"),
        "settings": solution.scenario.settings.model_dump(mode="json", exclude_none=True),
        **solution.record,
        "warnings": [
            *overcancelled(front),
            *small_depots(frames["routes"], frames["stock"]),
            *off_the_data(solution, paths),
            *solution.warnings,
        ],
        "facts": city.facts,
        "crs": city.network.crs.to_string(),
        "closures": closures,
    }
    write_json(record, folder / "run.json")


def write_json(value: object, file: Path) -> None:
    file.write_text(json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def _write_population(solution: Solution, file: Path) -> None:
    population = solution.city.population
    height, width = population.people.shape
    place = {"crs": population.crs.to_wkt(), "transform": population.transform}
    with rasterio.open(
        file, "w", "GTiff", width, height, 1, dtype="float64", compress="deflate", zlevel=1, **place
    ) as out:
        out.write(population.people, 1)
        out.update_tags(population_unit="per_cell")
