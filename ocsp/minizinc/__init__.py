"""ocsp as a MiniZinc solver: its configuration, its library and the FlatZinc protocol."""
