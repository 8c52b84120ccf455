"""Requests, tours and travel times from spreadsheets."""
