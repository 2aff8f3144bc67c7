"""Trade-offs, preferences and decisions under uncertainty: clients of solving."""
