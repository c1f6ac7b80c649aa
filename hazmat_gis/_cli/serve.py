"""The serve command."""

from pathlib import Path
from typing import Annotated

import typer

from hazmat_gis._cli import printing


def serve(
    folder: Annotated[
        Path, typer.Argument(help="The folder to work in. It is made if need be.", metavar="[FOLDER]")
    ] = Path(),
    port: Annotated[int, typer.Option(help="The port.", show_default="any free one", metavar="N")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Load, edit, plan and compare in your browser. It works offline, and only inside its folder."""
    from hazmat_gis._app import serving  # Slow to import.

    def announce(address: str) -> None:
        printing.say(f"The application is working in {folder.resolve()}. Ctrl-C ends it. Open\n{address}")

    serving.serve(folder, port, announce, browser=not no_browser)
