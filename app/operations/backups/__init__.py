"""Backups: one file that holds every row, and putting it back."""
