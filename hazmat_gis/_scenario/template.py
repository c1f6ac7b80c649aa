"""The files that `init` writes."""

import filecmp
import shutil
from pathlib import Path

from hazmat_gis import _drafts
from hazmat_gis._errors import InputError
from hazmat_gis._scenario.problems import Problems
from hazmat_gis._scenario.site_columns import SITES
from hazmat_gis._scenario.tables.side_files import side_files
from hazmat_gis._scenario.tables.source import TableSource
from hazmat_gis._scenario.tables.table import read_table
from hazmat_gis._scenario.template_tables import TEMPLATES, filled, materials_in, quoted, settings_for


def write_template(folder: str | Path, sites: str | Path | None = None) -> Path:
    """Write a scenario for these sites, or for a sites.csv that is already there, or for invented ones."""
    folder = Path(folder)
    scenario = folder / "scenario.toml"
    if scenario.exists():
        raise InputError(f"{scenario}: already exists; edit it, or choose another folder.")
    source = Path(sites or folder / "sites.csv")
    if not sites and not source.exists():
        source = Path(str(TEMPLATES / "sites.csv"))
    # Other faults of the table are left to `check`, which reports them with the rest.
    findings = Problems()
    table = read_table(TableSource(source), SITES, findings)
    if not (materials := materials_in(table)):
        remedy = "fill in the column 'material', or give each material a column such as 'Petrol (L/day)'"
        raise InputError(*findings.problems, f"{source}: names no material; {remedy}.")
    text = filled("scenario.toml", name=quoted(folder.resolve().name), sites=quoted(source.name))
    text += settings_for(table, materials)
    with _drafts.writing(folder), _drafts.staged(folder, last=scenario.name) as draft:
        for part in _parts_to_copy(source, folder):
            shutil.copyfile(part, draft / part.name)
        (draft / scenario.name).write_text(text, encoding="utf-8")
    return scenario


def _parts_to_copy(source: Path, folder: Path) -> list[Path]:
    parts = [source, *side_files(source)]
    for part in parts:
        target = folder / part.name
        if target.exists() and not filecmp.cmp(part, target, shallow=False):
            raise InputError(f"{target}: already exists, and differs from {part}; move one of them.")
    return [part for part in parts if not (folder / part.name).exists()]
