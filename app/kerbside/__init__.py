"""The day on the street: arrivals, no-shows and wardens' checks."""
