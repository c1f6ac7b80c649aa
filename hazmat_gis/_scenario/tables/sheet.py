"""One sheet of a workbook."""

from bisect import bisect_right
from dataclasses import dataclass

from hazmat_gis._scenario.tables.cells import Cell, Rows


@dataclass(frozen=True)
class Sheet:
    cells: dict[tuple[int, int], Cell]
    """By row, counted from 1, and column."""
    merged: list[tuple[int, int, int]]
    """The first row, the last row and the first column of each merged range."""

    def rows(self) -> Rows:
        """Without empty rows and columns. A cell that is merged over several rows holds for each."""
        cells = {place: cell for place, cell in self.cells.items() if cell != ""}
        used = sorted({row for row, _ in cells})
        for first, last, column in self.merged:
            for row in used[bisect_right(used, first) : bisect_right(used, last)]:
                cells[row, column] = cells.get((first, column), "")
        columns = sorted({column for _, column in cells})
        return [(row, [cells.get((row, column), "") for column in columns]) for row in used]
