"""Bookings, and the one way in which they are written."""
