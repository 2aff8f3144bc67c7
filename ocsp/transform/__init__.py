"""Passes from problem to problem, on the way to clauses, tables or rows."""
