"""The folder that the application works in. Its files are the truth."""
