"""E-mail to carriers, through an outbox."""
