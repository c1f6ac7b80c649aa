"""An OSM file's ways, as OPL text, which numpy parses several times faster than Python can visit them."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import osmium

from hazmat_gis._drafts import scratch_in
from hazmat_gis._errors import InputError
from hazmat_gis._network.readers.osm_ways import Tags, write_ways

MAX_FILE_BYTES = 2 * 2**30
_NODES_IN_MEMORY_BYTES = 200 * 2**20
_NO_ROOM = re.compile("Write failed|Can not write to writer|Could not resize|No space left")
_SEPARATORS = str.maketrans("nxy,", "    ")


@contextmanager
def reading(path: Path) -> Iterator[Path]:
    """A folder for scratch files. What osmium raises in the block becomes an InputError."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError("it is larger than the limit of 2 GB. Cut out your region with `osmium extract`.")
    try:
        with scratch_in(Path(tempfile.gettempdir())) as scratch:
            yield scratch
    except (RuntimeError, UnicodeError, osmium.InvalidLocationError) as error:
        if _NO_ROOM.search(str(error)):
            raise InputError(
                f"reading it needs a scratch file, which cannot be written in {tempfile.gettempdir()} "
                f"({error}). Make room there, or set TMPDIR to another folder."
            ) from None
        raise InputError(f"it cannot be read as OSM data ({error}). Download or export it again.") from None


def way_batches(
    path: Path, scratch: Path, tags: Tags, ids: Sequence[int] = ()
) -> Iterator[tuple[list[list[str]], np.ndarray, np.ndarray]]:
    """The ways with any of the tags, and then those with the ids.

    Ways as OPL fields, the count of nodes in each, and rows of (node id, lon, lat), NaN where absent.
    """
    write_ways(path, tags, scratch / "ways", ids=ids, large=path.stat().st_size > _NODES_IN_MEMORY_BYTES)
    drawn: dict[int, tuple[float, float]] | None = None
    with (scratch / "ways").open(encoding="utf-8") as file:
        while lines := file.readlines(2**23):
            ways = [fields for line in lines if len((fields := line.split(" "))[2]) > 2]
            nodes = " ".join(fields[2][1:] for fields in ways)
            numbers = nodes.replace("xy", " NAN NAN").translate(_SEPARATORS)
            rows = np.fromstring(numbers, sep=" ").reshape(-1, 3)
            for row in np.flatnonzero(rows[:, 0] < 0):
                drawn = _drawn_nodes(path) if drawn is None else drawn
                rows[row, 1:] = drawn.get(int(rows[row, 0]), np.nan)
            yield ways, np.array([fields[2].count(",") + 1 for fields in ways], int), rows


def _drawn_nodes(path: Path) -> dict[int, tuple[float, float]]:
    """The nodes that an editor added. Their ids are negative, and osmium's store drops those."""
    nodes = osmium.FileProcessor(path, osmium.osm.NODE)
    return {
        node.id: (node.lon, node.lat)
        for node in nodes
        if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid()
    }
