"""Postgres: connections, transactions and the schema's version."""
