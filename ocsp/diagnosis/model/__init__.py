"""Systems, observations and answers as plain data."""
