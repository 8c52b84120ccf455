"""What a consolidation centre saves, by continuous approximation."""
