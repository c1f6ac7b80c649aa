"""Roads from OSM PBF and XML.

Osmium writes the ways out as OPL text, which numpy parses several times faster than Python can visit them.
"""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium

from hazmat_gis._drafts import scratch_in
from hazmat_gis._errors import InputError
from hazmat_gis._gis.projection import Box, in_box
from hazmat_gis._network.readers.osm_turns import with_restrictions
from hazmat_gis._network.readers.osm_ways import write_ways
from hazmat_gis._network.restrictions.barriers import FEATURE_KEYS, node_tags, with_barriers
from hazmat_gis._network.restrictions.keys import matters
from hazmat_gis._network.restrictions.tags import CLASS_KMH, Tags, TagSets, drivable, tidy
from hazmat_gis._network.roads import (
    MAX_VERTICES,
    NoRoadsError,
    Roads,
    check_size,
    no_roads,
)
from hazmat_gis._ranges import owners, starts_of

MAX_FILE_BYTES = 2 * 2**30
_NODES_IN_MEMORY_BYTES = 200 * 2**20
_NO_ROOM = re.compile("Write failed|Can not write to writer|Could not resize|No space left")
_SEPARATORS = str.maketrans("nxy,", "    ")


def read_osm(path: Path, box: Box) -> Roads:
    """The roads that touch a box."""
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError("it is larger than the limit of 2 GB. Cut out your region with `osmium extract`.")
    try:
        with scratch_in(Path(tempfile.gettempdir())) as scratch:
            return _read(path, box, scratch)
    except (RuntimeError, UnicodeError, osmium.InvalidLocationError) as error:
        if _NO_ROOM.search(str(error)):
            raise InputError(
                f"reading it needs a scratch file, which cannot be written in {tempfile.gettempdir()} "
                f"({error}). Make room there, or set TMPDIR to another folder."
            ) from None
        raise InputError(f"it cannot be read as OSM data ({error}). Download or export it again.") from None


def _read(path: Path, box: Box, scratch: Path) -> Roads:
    tag_sets = TagSets()
    ids: list[int] = []
    texts: list[str] = []
    counts, points, corners, ferries = [], [], [], []
    for ways, count, rows in _batches(path, scratch):
        known = rows[np.isfinite(rows[:, 1]), 1:]
        corners += [known.min(axis=0), known.max(axis=0)] if len(known) else []
        way = owners(starts_of(count))
        near = np.bincount(way, in_box(rows[:, 1:], box), len(ways)) > 0
        ids += [int(ways[index][0][1:]) for index in np.flatnonzero(near)]
        texts += [ways[index][1][1:] for index in np.flatnonzero(near)]
        for index in np.flatnonzero(near):
            if "route=ferry" in ways[index][1]:
                ferries += _ferry(ways[index][1][1:], rows[way == index, 1:])
        counts.append(count[near])
        points.append(rows[near[way]])
        check_size(sum(map(len, points)), MAX_VERTICES, "road vertices")
    if not ids:
        raise NoRoadsError(np.array(corners)) if corners else no_roads()
    described = {text: _describe(text, tag_sets) for text in dict.fromkeys(texts)}
    way_sides = np.array([described[text][1:] for text in texts])
    rows, way = np.concatenate(points), owners(starts_of(np.concatenate(counts)))

    # A clipped way falls into pieces: joining the nodes on both sides of a gap would invent a road.
    usable = np.isfinite(rows[:, 1]) & (way_sides.max(axis=1) >= 0)[way]
    joined = np.concatenate([[False], usable[1:] & usable[:-1] & (np.diff(way) == 0), [False]])
    keep = joined[:-1] | joined[1:]
    if not keep.any():
        raise no_roads()
    first = np.flatnonzero(~joined[:-1][keep])
    piece_way = way[keep][first]
    node_ids, seen, nodes = np.unique(rows[keep, 0].astype(np.int64), return_index=True, return_inverse=True)
    roads = Roads(
        lonlat=rows[keep][seen, 1:],
        nodes=nodes,
        start=np.append(first, len(nodes)),
        osmid=np.array(ids)[piece_way],
        name=np.array([described[text][0] for text in texts], object)[piece_way],
        sides=way_sides[piece_way],
        tag_sets=tag_sets.sets,
        ferries=ferries,
    )
    return with_barriers(with_restrictions(roads, path, node_ids), _barriers(path, scratch, node_ids))


def _ferry(text: str, lonlat: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """A way's name and line, if it is a ferry route that the file can draw."""
    pairs, known = _pairs(text), lonlat[np.isfinite(lonlat[:, 0])]
    return [(_label(pairs), known)] if pairs.get("route") == "ferry" and len(known) > 1 else []


def _batches(path: Path, scratch: Path) -> Iterator[tuple[list[list[str]], np.ndarray, np.ndarray]]:
    """Ways as OPL fields, the count of nodes in each, and rows of (node id, lon, lat), NaN where absent."""
    large = path.stat().st_size > _NODES_IN_MEMORY_BYTES
    wanted = [*(("highway", name) for name in CLASS_KMH), ("route", "ferry")]
    write_ways(path, wanted, scratch / "ways", large=large)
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


def _describe(text: str, tag_sets: TagSets) -> tuple[str, int, int]:
    """A way's name and its two tag sets."""
    pairs = _pairs(text)
    tags = {key: tidy(_unescape(value)) for key, value in pairs.items() if matters(key)}
    forward, backward = tag_sets.both(tags) if drivable(tags) else (-1, -1)
    return _label(pairs), forward, backward


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=", 1) for pair in text.split(","))


def _label(pairs: dict[str, str]) -> str:
    return _unescape(pairs.get("name") or pairs.get("ref", ""))


def _unescape(text: str) -> str:
    return re.sub("%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), text) if "%" in text else text


def _barriers(path: Path, scratch: Path, node_ids: np.ndarray) -> dict[int, Tags]:
    """The nodes on the roads whose tags say something to a truck."""
    text = osmium.io.File(str(scratch / "tagged"), "opl,add_metadata=false")
    with osmium.SimpleWriter(text) as writer, osmium.io.Reader(path, osmium.osm.NODE) as reader:
        osmium.apply(reader, osmium.filter.EmptyTagFilter(), writer)
    found = {}
    with (scratch / "tagged").open(encoding="utf-8") as file:
        while lines := file.readlines(2**23):
            nodes = [line.split(" ", 2) for line in lines]
            ids = np.array([node[0][1:] for node in nodes], np.int64)
            places = node_ids.searchsorted(ids).clip(max=len(node_ids) - 1)
            for index in np.flatnonzero(node_ids[places] == ids):
                pairs = _pairs(nodes[index][1][1:]).items()
                wanted = {
                    key: tidy(_unescape(value)) for key, value in pairs if matters(key) or key in FEATURE_KEYS
                }
                if tags := node_tags(wanted):
                    found[int(places[index])] = tags
    return found
