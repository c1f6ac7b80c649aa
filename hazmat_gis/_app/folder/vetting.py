"""A look into a file before any reader opens it, for what could lead the reader out of the folder.

Formats that exist to point at other files are dealt with in `work/confinement.py`.
"""

import bz2
import gzip
import json
import re
import zipfile
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from hazmat_gis import InputError, _cache
from hazmat_gis._app.folder.paths import Folder

MOST_UNPACKED_MB = 2000
MOST_WORKBOOK_MB = 200
"""A workbook is unpacked in memory, where it takes many times as much."""
MOST_ENTRIES = 10_000
DEEPEST = 2
"""A workbook in a zip is an archive in an archive."""

_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_STREAMS = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open}
_HEAD_BYTES, _CHUNK_BYTES = 8192, 2**22
_LEAVING = re.compile(r"^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)")
_CRS_FILE = re.compile(r"(?:init|grids|file|model)\s*=\s*[^\s/\\]*[/\\]|PARAMETERFILE", re.IGNORECASE)
_CRS_MEMBER = re.compile(rb"""["']crs["']\s*(?=[:/]):?\s*""", re.IGNORECASE)
_CRS_LINK = re.compile(r'"(?:link|url|href)"', re.IGNORECASE)
_DISGUISED_CRS = re.compile(rb'"(?=[crs]{0,2}\\)(?:[crs]|\\u00[4-7][23]){3}"', re.IGNORECASE)
_LONGEST_CRS_BYTES = 20_000
_FOREIGN_RASTERS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF", b"EHFA_HEADER")


def vetted(folder: Folder, name: str) -> Path:
    """The path of an input, which need not exist."""
    path = folder.path(name)
    for file in with_side_files(path):
        if not folder.holds(file):
            raise InputError(
                f"{folder.name(file)} is a link that leads out of the application's folder, so {name} is not "
                "opened. Put the file itself in its place."
            )
        if file == path or (file.suffix.lower() == ".prj" and file.is_file()):
            vet(file, folder.name(file))
    return path


def with_side_files(path: Path) -> list[Path]:
    """All that a GIS library might open with it: what starts with the same name, in any letter case."""
    start = path.name.partition(".")[0].lower()
    with suppress(OSError):
        return sorted(file for file in path.parent.iterdir() if file.name.lower().startswith(start))
    return []


def vet(file: Path, name: str) -> None:
    """Refuse a file for what it holds, whatever its name says."""
    try:
        fault = _fault(file, _cache.file_stamp(file)) if file.is_file() else "is not a plain file"
    except OSError as error:
        fault = f"cannot be opened ({error.strerror}); close it in other programs"
    if fault:
        raise InputError(f"{name}: {fault}.")


def names_a_file(crs: str) -> bool:
    """PROJ's own notation can."""
    return bool(_CRS_FILE.search(crs))


@lru_cache(256)
def _fault(file: Path, stamp: object) -> str | None:
    with file.open("rb") as stream:
        return _fault_in(stream, file.name, 0)


def _fault_in(stream: IO[bytes], name: str, depth: int) -> str | None:
    head = stream.read(_HEAD_BYTES)
    stream.seek(0)
    if head.startswith(_FOREIGN_RASTERS) or re.search(rb"<(VRTDataset|OGRVRTDataSource)", head):
        return (
            "has a format that can point at other files, so the application does not open it; save it in "
            "your GIS as a GeoTIFF or a GeoPackage"
        )
    try:
        if head.startswith(b"PK") or (not depth and zipfile.is_zipfile(stream)):
            with zipfile.ZipFile(stream) as archive:
                return _fault_in_zip(archive, depth)
        stream.seek(0)
        for mark, unpacked in _STREAMS.items():
            if head.startswith(mark):
                with unpacked(stream) as inner:  # type: ignore[operator]
                    return _fault_in_stream(inner)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        if not head.startswith(b"PK") or head[2:3] < b" ":  # A table's first heading may start with PK.
            return f"cannot be unpacked ({error}); bring it in again, or unpack it yourself"
    stream.seek(0)
    if name.lower().endswith(".prj") and names_a_file(head.decode("latin-1")):
        return "has a coordinate system that names another file; give it one with an EPSG code"
    if b"{" in head or not head.strip():
        return _fault_in_json(stream.read()) if b"\0" not in head[:16] else None
    return None


def _fault_in_zip(archive: zipfile.ZipFile, depth: int) -> str | None:
    entries = archive.infolist()
    most_mb = MOST_WORKBOOK_MB if depth or _WORKBOOK_PARTS & set(archive.namelist()) else MOST_UNPACKED_MB
    if sum(entry.file_size for entry in entries) > most_mb * 1e6:
        return _too_large(most_mb)
    if len(entries) > MOST_ENTRIES or depth >= DEEPEST:
        return "holds too many files or archives; keep only what this study needs"
    for entry in entries:
        if _LEAVING.search(entry.filename):
            return f"has an entry that leads out of it, '{entry.filename}'; zip the files again"
        with archive.open(entry) as inner:
            if fault := _fault_in(inner, entry.filename, depth + 1):
                return f"holds {entry.filename}, which {fault}"
    return None


def _fault_in_stream(unpacked: IO[bytes]) -> str | None:
    size = 0
    while chunk := unpacked.read(_CHUNK_BYTES):
        if (size := size + len(chunk)) > MOST_UNPACKED_MB * 1e6:
            return _too_large(MOST_UNPACKED_MB)
    return None


def _too_large(most_mb: int) -> str:
    return f"unpacks to over {most_mb:,} MB; keep only what this study needs"


def _fault_in_json(content: bytes) -> str | None:
    """GeoJSON of 2008 may give its coordinate system as an address, which GDAL would follow."""
    if _DISGUISED_CRS.search(content) or any(
        _is_linked(content[member.end() : member.end() + _LONGEST_CRS_BYTES])
        for member in _CRS_MEMBER.finditer(content)
    ):
        return "gives its coordinate system as a link; export it again from your GIS"
    return None


def _is_linked(crs: bytes) -> bool:
    try:
        text = json.dumps(json.JSONDecoder().raw_decode(crs.decode("latin-1"))[0])
    except (ValueError, RecursionError):
        return True
    return bool(_CRS_LINK.search(text)) or names_a_file(text)
