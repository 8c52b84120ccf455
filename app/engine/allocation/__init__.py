"""Allocation of one area's day. Import `problem` for the types and `solve` for the solver."""
