"""The engines on linear rows: HiGHS, lazy clause generation and neighbourhood search."""
