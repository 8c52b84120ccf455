"""What carriers owe: an append-only record, and the statements that a month closes into."""
