"""Changes to the street, which may hit confirmed bookings."""
