"""Changes to an area, the city or a vehicle, and the council's own acts, as they reach what is stored."""
