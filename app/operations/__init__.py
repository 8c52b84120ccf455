"""Running the service: its servers, health, metrics, backups and personal data."""
