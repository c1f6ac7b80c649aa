"""A page to print for each truck and day of a roster, and one that lists them."""

from pathlib import Path

import jinja2

from hazmat_gis._maps import inlining
from hazmat_gis._maps.payload import road_credit
from hazmat_gis._maps.sheet_map import SheetMaps
from hazmat_gis._results.exports import instructions, wording
from hazmat_gis._results.exports.duties import Duty
from hazmat_gis._results.exports.warnings import broken_limits
from hazmat_gis._results.run import RunData


def write_day_sheets(run: RunData, plan: int, duties: list[Duty], folder: Path) -> None:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(inlining.FOLDER / "sheets"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.globals.update(
        run=run,
        plan_title=wording.plan_title(run, plan),
        cautions=broken_limits(run, plan),
        credits=road_credit(run),
        map_of=SheetMaps(run).of,
        wording=wording,
        instructions=instructions,
    )
    folder.mkdir()
    for duty in duties:
        page = pages.get_template("day.html").render(duty=duty)
        (folder / f"{duty.stem}.html").write_text(page, encoding="utf-8")
    (folder / "index.html").write_text(
        pages.get_template("index.html").render(duties=duties), encoding="utf-8"
    )
