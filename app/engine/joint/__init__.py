"""Several areas planned together, so that every vehicle can drive between its slots."""
