"""Requests, which the night's allocation answers."""
