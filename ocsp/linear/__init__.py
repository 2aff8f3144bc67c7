"""LP bounds and integer programming, over HiGHS."""
