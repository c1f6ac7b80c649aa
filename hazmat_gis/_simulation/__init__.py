"""A plan played through real clock time."""
