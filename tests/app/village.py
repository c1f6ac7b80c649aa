"""An invented village: 4 by 3 junctions, a crowded middle, a terminal in the west and three customers."""

import numpy as np

from tests.towns import Town


def village(folder):
    town = Town(folder)
    for y, name in ((0, "South Road"), (1000, "High Street"), (2000, "North Road")):
        town.road(*((x, y) for x in range(0, 4000, 1000)), name=name)
    for x in range(0, 4000, 1000):
        town.road((x, 0), (x, 1000), (x, 2000), hazmat="no" if x == 1000 else None)
    crowd = np.full((20, 22), 20.0)
    crowd[9:11, 10:12] = 2000
    town.people(crowd, -4000, 6000, 500)
    town.site("terminal", (0, 1000), name="Port")
    for name, point in (("East", (3000, 1000)), ("North", (3000, 2000)), ("South", (3000, 0))):
        town.site("customer", point, name=name, note=f"key at the {name.lower()} gate")
    return town


def contents(folder):
    """Of every file but the session's own."""
    files = (file for file in folder.rglob("*") if file.is_file() and ".hazmat-draft-" not in str(file))
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def with_cell(state, site, **cells):
    """The sites of a state, as the page sends them after an edit."""
    rows = [row | cells if row["id"] == site else row for row in state["sites"]["rows"]]
    return {"columns": state["sites"]["columns"], "rows": rows}
