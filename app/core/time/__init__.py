"""The clock, and arithmetic on spans of time."""
