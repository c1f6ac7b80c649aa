"""The compare command."""

from pathlib import Path
from typing import Annotated

import typer

import hazmat_gis
from hazmat_gis._cli import printing
from hazmat_gis._cli.progress import shown


def compare(
    before: Annotated[Path, typer.Argument(help="The run folder without the change.", metavar="RUN_A")],
    after: Annotated[Path, typer.Argument(help="The run folder with the change.", metavar="RUN_B")],
    out: Annotated[Path, typer.Option(help="The folder to write.", metavar="DIR")] = Path(
        "maps", "comparison"
    ),
) -> None:
    """Say what a change costs and what it does to risk, and map who gains and loses."""
    with shown() as progress:
        comparison = hazmat_gis.compare(before, after)
        page = comparison.save(out, progress=progress)
    printing.warn(comparison.warnings)
    printing.say("\n".join(comparison.summary))
    printing.say(f"Report: {page}")
