"""What can be chosen for a download. The defaults of the function and of the command both come from here."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class FetchOptions:
    """As the arguments of `hazmat_gis.fetch`."""

    margin_km: float = 5
    countries: Sequence[str] | None = None
    year: int = 2025
    resolution: str = "100m"
    overpass_url: str | None = None
    worldpop_url: str | None = None
    retries: int = 3
    timeout_s: float = 300
