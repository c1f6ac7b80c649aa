"""The files that belong to a map layer besides the one that is named."""

from pathlib import Path, PurePath

_ENDINGS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".gml": (".xsd",),
    ".tab": (".dat", ".map", ".id"),
    ".mif": (".mid",),
    ".gpkg": (".gpkg-wal",),
}


def belongs_to(other: PurePath, layer: PurePath) -> bool:
    """Whether a file is read with a layer. Windows programs write the names in any letter case."""
    names = {(layer.stem + ending).lower() for ending in _ENDINGS.get(layer.suffix.lower(), ())}
    return other.parent == layer.parent and other.name.lower() in names


def side_files(layer: Path) -> list[Path]:
    """Those that exist and hold something, in order of name."""
    beside = sorted(layer.parent.glob("*")) if layer.suffix.lower() in _ENDINGS else []
    return [file for file in beside if belongs_to(file, layer) and file.is_file() and file.stat().st_size]
