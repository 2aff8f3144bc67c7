"""Engines on cost tables. Their inner loops are in the C++ kernel; the policy is here."""
