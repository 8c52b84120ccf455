"""The weights that the council gives requests."""
