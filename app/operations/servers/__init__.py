"""The embedded Postgres and Valkey, and the supervisor of the service's processes."""
