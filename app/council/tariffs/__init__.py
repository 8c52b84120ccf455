"""What stays cost."""
