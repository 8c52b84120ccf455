"""Releasing bookings that nobody claims, and limiting the carriers that leave many."""
