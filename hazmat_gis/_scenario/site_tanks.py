"""Which sites keep their stock in a buried tank, from which no release harms anybody."""

import pandas as pd

from hazmat_gis._scenario.accident_defaults import substance_kind
from hazmat_gis._scenario.settings import Material, Settings


def usually_buried(sites: pd.DataFrame, settings: Settings) -> pd.Series:
    """Customers' tanks of flammable liquids are, as at a filling station."""
    liquids = [name for name, material in settings.materials.items() if _flammable_liquid(material)]
    return (sites["role"] == "customer") & sites["material"].isin(liquids)


def buried(sites: pd.DataFrame, settings: Settings) -> pd.Series:
    """As the column `buried` says, and as usual where it is empty."""
    return sites["buried"].where(sites["buried"].notna(), usually_buried(sites, settings)).astype(bool)


def _flammable_liquid(material: Material) -> bool:
    kind = material.accidents.kind if material.accidents else substance_kind(material.substance)
    return kind == "flammable liquid"
