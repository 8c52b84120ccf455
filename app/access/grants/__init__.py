"""Everything that lets somebody act or read for a carrier, in one list."""
