"""The processes that call the public API, and their tasks."""
