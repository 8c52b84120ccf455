"""Importing a city's areas from its own files, and exporting them."""
