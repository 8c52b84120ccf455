"""The first-come study of Mor, Speranza and Viegas: vehicles book whole tours, one after another."""
