"""Bookings, results and reports as CSV and XLSX."""
