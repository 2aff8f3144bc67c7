"""Diagnoses, conflicts and probes, by conflict-directed A* and its oracle."""
