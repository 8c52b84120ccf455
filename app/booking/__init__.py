"""Every way to get, change or lose a slot: first come, requests and the night, tours, series and waiting."""
