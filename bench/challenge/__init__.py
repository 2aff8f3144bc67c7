"""Instances of the MiniZinc Challenge: compiling them, CP-SAT on the result, and checking."""
