"""Whole tours, sent before the cutoff and planned by the night."""
