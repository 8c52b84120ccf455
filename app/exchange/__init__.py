"""Data in and out: area files, uploads, exports, calendars and the Curb Data Specification."""
