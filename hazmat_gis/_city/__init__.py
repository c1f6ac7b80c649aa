"""Roads, residents, zones and sites, joined into one city."""
