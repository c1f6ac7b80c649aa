"""Roads, and where trucks may drive on them."""
