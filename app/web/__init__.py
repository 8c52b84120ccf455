"""Pages. They call the same services as the API."""
