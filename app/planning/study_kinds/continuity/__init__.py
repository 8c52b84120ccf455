"""The study of continuity, from its file to its report."""
