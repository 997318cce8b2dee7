"""Sparse linear algebra for several points at once."""
