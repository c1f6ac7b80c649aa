"""Residents, from rasters and census polygons."""
