"""Alternatives to what the night declined."""
