"""A distributor's present routes as a roster. Unlike the search, this may break limits where it must."""
