"""Reports on how the kerb was used, and planning studies run on the service."""
