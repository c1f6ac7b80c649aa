"""The files that `init` writes."""

import filecmp
import json
import re
import shutil
from importlib.resources import files
from pathlib import Path
from string import Template

from hazmat_gis import _drafts
from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.site_columns import SITES
from hazmat_gis._scenario.tables.side_files import side_files
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.table import read_table
from hazmat_gis._scenario.tables.text import folded

_TEMPLATES = files("hazmat_gis._scenario") / "templates"


def write_template(folder: str | Path, sites: str | Path | None = None) -> Path:
    """Write a scenario for these sites, or for a sites.csv that is already there, or for invented ones."""
    folder = Path(folder)
    scenario = folder / "scenario.toml"
    if scenario.exists():
        raise InputError(f"{scenario}: already exists; edit it, or choose another folder.")
    source = Path(sites or folder / "sites.csv")
    if not sites and not source.exists():
        source = Path(str(_TEMPLATES / "sites.csv"))
    blocks = [_filled("material.toml", name=_key(name)) for name in _materials(source)]
    text = _filled(
        "scenario.toml",
        name=_quoted(folder.resolve().name),
        sites=_quoted(source.name),
        materials="\n".join(blocks),
    )
    with _drafts.writing(folder), _drafts.staged(folder, last=scenario.name) as draft:
        for part in _parts_to_copy(source, folder):
            shutil.copyfile(part, draft / part.name)
        (draft / scenario.name).write_text(text, encoding="utf-8")
    return scenario


def _materials(path: Path) -> list[str]:
    """Other faults of the table are left to `check`, which reports them with the rest."""
    findings = Problems()
    names: dict[str, str] = {}
    for record in read_table(TableSource(path), SITES, findings).records:
        if name := record.text("material"):
            names.setdefault(folded(name), name)
    if not names:
        raise InputError(*findings.problems or [f"{path}: names no material; fill in the column 'material'."])
    return list(names.values())


def _parts_to_copy(source: Path, folder: Path) -> list[Path]:
    parts = [source, *side_files(source)]
    for part in parts:
        target = folder / part.name
        if target.exists() and not filecmp.cmp(part, target, shallow=False):
            raise InputError(f"{target}: already exists, and differs from {part}; move one of them.")
    return [part for part in parts if not (folder / part.name).exists()]


def _filled(template: str, **values: str) -> str:
    return Template((_TEMPLATES / template).read_text(encoding="utf-8")).substitute(values)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
