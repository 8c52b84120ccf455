"""What wardens see and record. They never learn whose a vehicle is."""
