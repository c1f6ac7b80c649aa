"""The ways of an OSM file as OPL text, with their nodes' places.

A large file's nodes are stored on disk. Osmium never closes that store, so its space would stay taken, and
Windows could not delete it. This module therefore also runs as a process of its own, whose end closes it.
"""

import ctypes
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import osmium

Tags = Sequence[tuple[str, str]]


def write_ways(path: Path, tags: Tags, target: Path, *, ids: Sequence[int] = (), large: bool) -> None:
    """Those with any of the tags, and then those with the ids. Raises RuntimeError, as osmium does."""
    if not large:
        _write(path, tags, ids, target, "flex_mem")
        return
    command = [sys.executable, "-P", __file__, str(path.absolute()), target.name]
    done = subprocess.run(
        command, cwd=target.parent, input=json.dumps([tags, ids]).encode(), capture_output=True
    )
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
        raise RuntimeError("".join(last_words) or f"its reader ended with code {done.returncode}")


@contextmanager
def osm_writer(file: osmium.io.File | Path) -> Iterator[osmium.SimpleWriter]:
    """A writer that survives a full disk. Freeing one that has failed would abort the whole process."""
    writer = osmium.SimpleWriter(file)
    try:
        try:
            yield writer
        finally:
            writer.close()
    except RuntimeError:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        raise


def _write(path: Path, tags: Tags, ids: Sequence[int], target: Path, store_kind: str) -> None:
    store = osmium.index.create_map(store_kind)
    locations = osmium.NodeLocationsForWays(store)
    locations.ignore_errors()
    # Two passes, because Overpass may list the ways before their nodes.
    with osmium.io.Reader(path, osmium.osm.NODE) as reader:
        osmium.apply(reader, locations)
    text = osmium.io.File(str(target), "opl,locations_on_ways=true,add_metadata=false")
    with osm_writer(text) as writer:
        for wanted in (osmium.filter.TagFilter(*tags), *([osmium.filter.IdFilter(ids)] if ids else [])):
            with osmium.io.Reader(path, osmium.osm.WAY) as reader:
                osmium.apply(reader, wanted, locations, writer)


if __name__ == "__main__":
    _, source, name = sys.argv
    pairs, numbers = json.load(sys.stdin)
    _write(Path(source), list(map(tuple, pairs)), numbers, Path(name), "sparse_file_array,nodes")
