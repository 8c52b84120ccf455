"""The two-tier study, from its file to its report."""
