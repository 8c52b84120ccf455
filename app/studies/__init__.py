"""Planning studies. Pure, like the engine."""
