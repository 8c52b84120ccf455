"""What a route is made of: the router, field types, paging, refusals and idempotency."""
