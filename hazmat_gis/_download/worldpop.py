"""WorldPop's national rasters (release R2025A, CC BY 4.0)."""

from pathlib import Path

import rasterio

from hazmat_gis import _cache, _drafts
from hazmat_gis._download.area import Box
from hazmat_gis._download.mosaic import Clip, read_clip
from hazmat_gis._download.transfer import AttemptError, Client

YEARS = range(2015, 2031)
FILES = {
    "100m": "100m/constrained/{iso}_pop_{year}_CN_100m_R2025A_v1.tif",
    "1km": "1km_ua/constrained/{iso}_pop_{year}_CN_1km_R2025A_UA_v1.tif",
}


def country_url(base_url: str, country: str, year: int, resolution: str) -> str:
    name = FILES[resolution].format(iso=country.lower(), year=year)
    return f"{base_url.rstrip('/')}/{year}/{country}/v1/{name}"


def country_clip(client: Client, url: str, country: str, box: Box) -> Clip | None:
    """The country's people in the box. Its file is kept, since it can take an hour to download."""
    kept = _cache.folder() / "downloads" / f"{_cache.digest(url)[:8]}-{url.rsplit('/', 1)[1]}"
    try:
        return read_clip(kept, box)
    except rasterio.errors.RasterioError:
        kept.unlink(missing_ok=True)

    def check(path: Path) -> None:
        try:
            read_clip(path, box)
        except rasterio.errors.RasterioError:
            raise AttemptError("the reply is not a whole GeoTIFF in degrees") from None

    elsewhere = "Or set HAZMAT_GIS_CACHE to another folder."
    with _drafts.writing(kept, elsewhere), _drafts.replacing(kept) as part:
        remedy = "Check the country code and year, try later, or point data.population at a raster."
        client.download(url, part, what=f"the population of {country}", remedy=remedy, check=check)
    return read_clip(kept, box)
