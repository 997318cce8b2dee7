"""Solves from one point, on the unreduced model: square systems by blocks, and any other."""
