"""baybook: a booking service for a city's loading and unloading areas."""

from app import moved

moved.install()
