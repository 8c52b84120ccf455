"""Pure solvers: integers in, plans out. No database, HTTP, clock or settings."""
