"""FlatZinc, the language into which MiniZinc compiles a model for a solver."""
