"""Explains why a model has no feasible point, and what is wrong with its structure."""
