"""Telling carriers what happened: events, webhooks and mail."""
