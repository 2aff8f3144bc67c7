"""The one adapter to PySAT, and what is built directly on it."""
