"""Limits against hoarding, for each carrier and each vehicle."""
