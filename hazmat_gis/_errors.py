"""The errors that users are meant to read."""

from collections.abc import Iterable
from typing import Self


class Problem(str):
    """The text of a problem or a warning, which also tells what it concerns, as far as that is known.

    Attributes:
        key: the parts of the setting's key, such as `("vehicles", "tanker", "height_m")`, or nothing. It is
            shorter where a whole table is meant. The entries of `data.sites` are numbered from "1".
        file: the table of sites or zones, as the scenario names it, or None.
        row: the number of the row or feature in that table, or None.
        column: our name for the column, or None.
        sites: the ids of the sites. A long list is cut short in the text, but not here.
        zones: the names of the zones.
    """

    __module__ = "hazmat_gis"

    key: tuple[str, ...]
    file: str | None
    row: int | None
    column: str | None
    sites: tuple[str, ...]
    zones: tuple[str, ...]

    def __new__(
        cls,
        text: str,
        *,
        key: Iterable[str] = (),
        file: str | None = None,
        row: int | None = None,
        column: str | None = None,
        sites: Iterable[str] = (),
        zones: Iterable[str] = (),
    ) -> Self:
        problem = super().__new__(cls, text)
        problem.key, problem.file, problem.row, problem.column = tuple(key), file, row, column
        problem.sites, problem.zones = tuple(dict.fromkeys(sites)), tuple(dict.fromkeys(zones))
        return problem


def as_problem(text: str) -> Problem:
    return text if isinstance(text, Problem) else Problem(text)


class InputError(ValueError):
    """Bad input. Each of `problems` is a `Problem`: a text that names a file, a row or key, and a remedy."""

    __module__ = "hazmat_gis"

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = tuple(map(as_problem, problems))

    def __str__(self) -> str:
        return "\n".join(self.problems)


class NoPlanError(InputError):
    """The input is well formed, but no plan keeps its limits."""

    __module__ = "hazmat_gis"
