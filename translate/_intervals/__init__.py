"""Interval arithmetic, and its propagation through an expression graph."""
