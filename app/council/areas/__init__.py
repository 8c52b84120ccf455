"""Areas: their spots, hours and closures, and the drives between them."""
