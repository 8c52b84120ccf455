"""Limits on callers: their rate, their calls at once, and the size of what they send."""
