"""The day on the kerb: check-in and check-out, delays, and taken spots."""
