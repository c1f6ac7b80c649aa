"""The grid on which risk is mapped."""

from dataclasses import dataclass

import numpy as np
from affine import Affine


@dataclass(frozen=True)
class RiskGrid:
    """North-up square cells in a metric CRS. A value holds at its cell's centre."""

    west: float
    north: float
    cell_m: float
    shape: tuple[int, int]

    @property
    def transform(self) -> Affine:
        return Affine(self.cell_m, 0, self.west, 0, -self.cell_m, self.north)

    def centres(self) -> np.ndarray:
        """The (x, y) of every cell, row by row."""
        rows, columns = np.indices(self.shape).reshape(2, -1) + 0.5
        return np.column_stack([self.west + columns * self.cell_m, self.north - rows * self.cell_m])

    def to_cells(self, xy: np.ndarray) -> np.ndarray:
        """Points as columns and rows from the north-west corner, with their fractions."""
        return (xy - (self.west, self.north)) / (self.cell_m, -self.cell_m)
