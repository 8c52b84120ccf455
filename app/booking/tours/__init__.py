"""Whole tours, planned through the free windows and booked at once."""
