"""Diagnosis over time, after Livingstone (Williams and Nayak, 1996; Kurien and Nayak, 2000).

The transitions are the decision variables of conflict-directed A*, on a copy of the system for
each step.
"""
