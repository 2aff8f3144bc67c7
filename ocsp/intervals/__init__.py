"""Bound arc consistency: search on intervals, for domains too wide to list."""
