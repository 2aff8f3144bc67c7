"""Local search on the problem as it is stated."""
