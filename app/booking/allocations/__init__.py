"""The night: one run for each area and date, and dry runs for planners."""
