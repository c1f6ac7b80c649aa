"""Candidate paths between one material's sites, each with its detour."""

from dataclasses import dataclass, fields

import numpy as np

from hazmat_gis._paths.closed_hours import meet
from hazmat_gis._ranges import starts_of

PATH = np.dtype(
    [
        ("origin", "i4"),
        ("target", "i4"),
        ("key", "u8"),  # a hash of its ends and arcs
        *[(name, "f8") for name in ("km", "hours", "litres", "exposure", "local_km", "destination_km")],
        ("estimate", "f8"),  # of the people in its ribbon
    ]
)


@dataclass(frozen=True)
class Paths:
    table: np.ndarray
    arcs: np.ndarray
    local: np.ndarray
    """For each of `arcs`: it lies in a closure, and is driven under local access."""
    arc_start: np.ndarray
    blocked: np.ndarray
    blocked_start: np.ndarray
    choices: np.ndarray
    """Rows of (path, its detour). A path that needs none is its own."""

    def arcs_of(self, path: int) -> np.ndarray:
        return self.arcs[self.arc_start[path] : self.arc_start[path + 1]]

    def barred(self, choices: np.ndarray) -> np.ndarray:
        """For each choice, whether its path and its detour are ever closed at once."""
        start, barred = self.blocked_start, np.zeros(len(choices), bool)
        for row in np.flatnonzero((np.diff(start)[choices] > 0).all(axis=1)):
            barred[row] = meet(*(self.blocked[start[path] : start[path + 1]] for path in choices[row]))
        return barred


def joined(parts: list[Paths]) -> Paths:
    offsets = starts_of(np.array([len(part.table) for part in parts]))
    values = {}
    for field in fields(Paths):
        arrays = [getattr(part, field.name) for part in parts]
        if field.name == "choices":
            arrays = [array + offset for array, offset in zip(arrays, offsets, strict=False)]
        if field.name.endswith("_start"):
            values[field.name] = starts_of(np.concatenate([np.diff(array) for array in arrays]))
        else:
            values[field.name] = np.concatenate(arrays)
    return Paths(**values)
