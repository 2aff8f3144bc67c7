"""Diagnosis by likelihood, for systems with intermittent modes or sensors that err."""
