"""Reading a city's list of loading areas. `reading.read_areas` is the way in."""
