"""Choosing when some variables are not ours to choose."""
