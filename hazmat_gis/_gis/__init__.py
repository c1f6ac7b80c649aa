"""Coordinate systems and vector files."""
