"""Every risk formula."""
