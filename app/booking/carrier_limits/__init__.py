"""Limiting or suspending a carrier, by the council or for its no-shows."""
