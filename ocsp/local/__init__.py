"""Local search and neighbourhood search: engines that find solutions."""
