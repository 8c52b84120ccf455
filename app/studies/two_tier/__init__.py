"""Two-tier service design. Import `problem` for the types and `solve` for the solver."""
