"""Carriers and their vehicles."""
