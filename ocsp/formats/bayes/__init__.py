"""Bayesian networks whose variables and states have names: .bif, .xmlbif and .xdsl."""
