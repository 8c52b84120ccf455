"""The consolidation study, from its file to its report."""
