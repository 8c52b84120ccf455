"""How the kerb was used, and what could be set better."""
