"""The audit trail, retention, and the export and erasure of a carrier's data."""
