"""What the page is told when a request cannot be met."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from hazmat_gis import InputError, Problem

Json = dict[str, Any]


class ConflictError(InputError):
    """The files are not those that the page has shown."""


class TooLargeError(InputError):
    pass


class RelayedError(Exception):
    """Problems that a worker has already put in the page's form."""

    def __init__(self, problems: list[Json]) -> None:
        super().__init__(problems)
        self.problems = problems


def shown_problems(problems: Iterable[str], root: Path) -> list[Json]:
    """Each with its `text`, and the attributes of a `Problem`. Paths lose the name of the folder."""
    located = (each if isinstance(each, Problem) else Problem(each) for each in problems)
    return [{"text": each.replace(f"{root}{os.sep}", ""), **vars(each)} for each in located]
