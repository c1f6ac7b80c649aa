"""Writing an assessment's folder, whole or not at all, and with no file of the user's lost."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from hazmat_gis import _cache, _drafts
from hazmat_gis._errors import InputError
from hazmat_gis._gis.writing import write_geopackage
from hazmat_gis._results.assessment.assessment import AssessmentData, fn_table
from hazmat_gis._results.assessment.summary import summary
from hazmat_gis._results.csv_files import write_csv
from hazmat_gis._results.folder import write_json
from hazmat_gis._threads import in_threads

FORMAT = 1
RECORD, PAGE, LAYERS = "assessment.json", "assessment.html", "assessment.gpkg"
_TABLES = ("fn", "streets", "places", "guide-lines", "defaults")
_FILES = (*(f"{name}.csv" for name in _TABLES), LAYERS, PAGE, RECORD)
_KINDS = {
    "streets": "MultiLineString",
    "contours": "MultiPolygon",
    "places": "Unknown",
    "worst_km": "LineString",
}
_REMEDY = "Or give another folder with --out."


def check_destination(out: Path) -> None:
    """Refuse early what could not be put in place."""
    with _drafts.writing(out, _REMEDY):
        nearest = next(folder for folder in (out.resolve(), *out.resolve().parents) if folder.exists())
        if not nearest.is_dir():
            raise InputError(
                f"{out} cannot be a folder, because {nearest} is a file. Give another with --out."
            )
        ours = _replaceable(out)
        if foreign := [name for name in _FILES if (out / name).exists() and name not in ours]:
            raise InputError(
                f"{out} holds {', '.join(foreign)}, which no assessment wrote as it is now, so it is left "
                f"alone. Move it. {_REMEDY}"
            )


@contextmanager
def staged_assessment(out: Path, data: AssessmentData) -> Iterator[Path]:
    """A new folder. Its files, and a record of them, replace the assessment in `out` once all are written."""
    check_destination(out)
    with (
        _drafts.writing(out, _REMEDY),
        _drafts.staged(out, lambda _: _replaceable(out), last=RECORD) as draft,
    ):
        yield draft
        files = {name: _cache.file_digest(draft / name) for name in _drafts.entries(draft)}
        write_json(_record(data) | {"files": files}, draft / RECORD)


def write_parts(data: AssessmentData, folder: Path) -> None:
    """Everything but the record and the page."""
    in_threads(lambda job: job(), [lambda: data.contours, lambda: data.worst_kilometre])
    worst = {"worst km": data.worst_kilometre, "worst site": data.worst_site}
    curves = {"all": data.fn} | {name: each.curve for name, each in worst.items() if each}
    fn = pd.concat({name: fn_table(curve) for name, curve in curves.items()}, names=["curve", None])
    spots = data.places.geometry.representative_point()
    tables = (
        fn.reset_index("curve"),
        data.streets.drop(columns="geometry"),
        data.places.drop(columns="geometry").assign(lon=spots.x, lat=spots.y),
        data.guide_lines.reset_index(),
        data.defaults.assign(
            value=[each if isinstance(each, float) else json.dumps(each) for each in data.defaults.value]
        ),
    )
    for name, table in zip(_TABLES, tables, strict=True):
        write_csv(pd.DataFrame(table), folder / f"{name}.csv")
    layers = data.streets, data.contours, data.places, data.worst_km_layer
    write_geopackage(folder / LAYERS, dict(zip(_KINDS, layers, strict=True)), _KINDS)


def _record(data: AssessmentData) -> dict[str, object]:
    subject = data.subject
    return {
        "kind": "assessment",
        "format": FORMAT,
        "version": version("hazmat-gis"),
        "deaths_per_year": subject.deaths_per_year,
        "loaded_km_per_year": data.loaded_km_per_year,
        "releases_per_year": subject.releases_per_year,
        "guide_lines": data.guide_lines.to_dict("index"),
        "summary": summary(data),
        "warnings": data.warnings,
        "crs": data.crs.to_string(),
        **subject.record,
    }


def _replaceable(out: Path) -> dict[str, str | None]:
    """The files of an earlier assessment. One that has changed since may hold the user's work."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads((out / RECORD).read_bytes())
        if record["kind"] == "assessment":
            same = (
                name
                for name in _FILES
                if name in record["files"]
                and (out / name).is_file()
                and _cache.file_digest(out / name) == record["files"][name]
            )
            return dict.fromkeys([*same, RECORD])
    return {}
