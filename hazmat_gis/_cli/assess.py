"""The assess command."""

from pathlib import Path
from typing import Annotated

import typer

import hazmat_gis
from hazmat_gis._cli import options, printing
from hazmat_gis._cli.progress import shown

_MOST_SHOWN = 5


def assess(
    scenario: options.Scenario,
    flows: Annotated[
        Path,
        typer.Argument(
            help="A line layer with material, trips_per_year, load_t and road_type.", metavar="FLOWS"
        ),
    ],
    out: Annotated[Path, typer.Option(help="The folder to write.", metavar="DIR")] = Path(
        "maps", "assessment"
    ),
    settings: options.Set = None,
) -> None:
    """Work out the accident risk of traffic that you have counted, with no planning."""
    from hazmat_gis._results.assessment.folder import PAGE  # Slow to import.
    from hazmat_gis._results.plain_words import rounded

    with shown() as progress:
        found = hazmat_gis.assess(
            scenario, flows, out, overrides=options.overrides(settings), progress=progress
        )
    printing.warn(found.warnings)
    printing.say("\n".join(found.summary))
    rows = [
        [
            street.name,
            f"{street.risk_share:.1%}",
            rounded(street.length_km),
            rounded(street.trips_per_year, 3),
        ]
        for street in found.streets.head(_MOST_SHOWN).itertuples()
    ]
    printing.table(["worst streets", "share of risk", "km", "loaded trips a year"], rows)
    printing.say(f"Report: {out.absolute() / PAGE}")
