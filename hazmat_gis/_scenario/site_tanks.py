"""Which sites keep their stock in a buried tank, from which no release harms anybody."""

import pandas as pd

from hazmat_gis._scenario.settings import Material, Settings
from hazmat_gis._scenario.substances import find_substance

_FLAMMABLE_LIQUIDS = ("UN1203", "UN1202", "UN1223", "UN1170", "UN1114", "UN1307")


def usually_buried(sites: pd.DataFrame, settings: Settings) -> pd.Series:
    """Customers' tanks of flammable liquids are, as at a filling station."""
    liquids = [name for name, material in settings.materials.items() if _flammable_liquid(material)]
    return (sites["role"] == "customer") & sites["material"].isin(liquids)


def buried(sites: pd.DataFrame, settings: Settings) -> pd.Series:
    """As the column `buried` says, and as usual where it is empty."""
    return sites["buried"].where(sites["buried"].notna(), usually_buried(sites, settings)).astype(bool)


def _flammable_liquid(material: Material) -> bool:
    substance = find_substance(material.substance)
    return bool(substance and substance.number in _FLAMMABLE_LIQUIDS)
