"""What carriers are told: the outbox, its feed and its webhooks."""
