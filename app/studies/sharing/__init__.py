"""Carriers that hand each other orders. Import `problem` for the types and `study` for the solver."""
