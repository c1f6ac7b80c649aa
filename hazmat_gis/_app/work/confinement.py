"""Keeping a worker's libraries inside the folder, and off the network."""

import importlib
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

FORMATS = frozenset(
    {
        *("GTiff", "AAIGrid", "EHdr", "XYZ"),
        *("GPKG", "ESRI Shapefile", "GeoJSON", "FlatGeobuf", "OpenFileGDB", "KML", "LIBKML"),
        *("MEM", "Memory"),
    }
)
"""GDAL's drivers for formats that hold their own data.

GDAL goes by a file's content and not by its name, and many other formats can name further files or servers:
VRT, GML, MapInfo, HDF and NetCDF among them.
"""
_LIST_DRIVERS = "import rasterio\nwith rasterio.Env() as gdal: print(*gdal.drivers(), sep='\\n')"


def confine(scratch: Path) -> None:
    """Call it before anything else is imported. `scratch` lies in the folder, and lasts for one session.

    The cache lies there too. It holds pickles, so one that came with a folder must never be read.
    """
    tempfile.tempdir = str(scratch)
    os.environ |= dict.fromkeys(("TMPDIR", "TEMP", "TMP", "CPL_TMPDIR", "SQLITE_TMPDIR"), str(scratch))
    os.environ["HAZMAT_GIS_CACHE"] = os.environ.get("HAZMAT_GIS_CACHE") or str(scratch / "cache")
    os.environ |= {"MPLCONFIGDIR": str(scratch / "matplotlib"), "PROJ_NETWORK": "OFF"}
    # No such scheme exists, so each of GDAL's requests fails before it connects to anything.
    os.environ |= dict.fromkeys(("GDAL_HTTP_PROXY", "GDAL_HTTPS_PROXY"), "none://none")
    with warnings.catch_warnings(action="ignore"):  # Each GDAL remarks on the names that only the other has.
        _keep_only_formats()


def _keep_only_formats() -> None:
    """Pyogrio and rasterio may each bring a GDAL of their own, which can only be told what to skip."""
    import pyogrio

    # Rasterio registers its drivers only once, so another process has to list them.
    listing = subprocess.run(
        [sys.executable, "-Pc", _LIST_DRIVERS], capture_output=True, text=True, check=True
    )
    skipped = {*pyogrio.list_drivers(), *listing.stdout.splitlines()} - FORMATS
    os.environ["GDAL_SKIP"] = ",".join(sorted(skipped))
    importlib.reload(pyogrio.core)  # Registers them again.
    import rasterio

    with rasterio.Env() as gdal:
        if surplus := {*gdal.drivers(), *pyogrio.list_drivers()} - FORMATS:
            raise RuntimeError(f"GDAL's drivers {sorted(surplus)} could not be switched off.")
