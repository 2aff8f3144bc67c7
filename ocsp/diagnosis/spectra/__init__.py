"""Diagnosis without a model, from which components each test ran and whether it failed."""
