"""The study of shared customers, from its file to its report."""
