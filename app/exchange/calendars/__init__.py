"""iCalendar feeds of a carrier's or a vehicle's bookings."""
