"""What the writers share: a problem as clauses or as tables, and the map that leads back."""
