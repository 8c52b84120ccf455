"""Issuing, listing and revoking API keys."""
