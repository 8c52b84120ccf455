"""baybook: a booking service for a city's loading and unloading areas."""
