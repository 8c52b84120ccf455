"""Standing requests: a series whose occurrences are ordinary requests."""
