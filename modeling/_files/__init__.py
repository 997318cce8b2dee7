"""Reads model files. Pyomo is imported only once a model is read."""

from evominlp._files.load import load_model, read_nl

__all__ = ["load_model", "read_nl"]
