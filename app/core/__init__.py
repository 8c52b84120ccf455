"""What every feature needs: settings, database, keys, errors and time."""
