"""Solves a model for many values of its data."""
