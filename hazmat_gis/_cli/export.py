"""The export command."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

import hazmat_gis
from hazmat_gis._cli import options, printing
from hazmat_gis._cli.progress import shown


def export(
    run: options.RunFolder,
    which: options.Which = "balanced",
    out: Annotated[
        Path | None, typer.Option(help="The folder for the files.", show_default="RUN/plan-N", metavar="DIR")
    ] = None,
) -> None:
    """Write one plan as GIS layers, route sheets, GPX tracks and maps."""
    with shown() as progress, warnings.catch_warnings(record=True) as caught:
        plan = hazmat_gis.open_run(run).plan(which)
        files = plan.export(out, progress=progress)
    printing.warn([str(warning.message) for warning in caught])
    folder = files[-1].parent
    entries = dict.fromkeys(file.name if file.parent == folder else f"{file.parent.name}/" for file in files)
    printing.say(f"Wrote plan {plan.number} to {folder}: {', '.join(entries)}")
    if (index := folder / "sheets" / "index.html") in files:
        printing.say(f"To print the drivers' sheets, open {index}")
