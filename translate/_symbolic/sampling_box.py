"""A finite box to sample a model's variables from."""

import numpy as np

from evominlp.translate._jit.arrays import Vector
from evominlp.translate._symbolic.model import SymbolicModel, per_variable

WIDEST_BOX = 1e8  # a finite range beyond this is a way of writing "no bound"
_WIDEST_BESIDE_CENTRE = 1e3  # unless it is less than this many times the least value in it
_GUESSED_WIDTH, _GUESSED_QUANTILE = 100.0, 0.9  # at least this, and as large as most other bounds


def sampling_box(model: SymbolicModel) -> tuple[Vector, Vector]:
    """The bounds where they say something; elsewhere a guess from the model's own numbers."""
    lower, upper = model.lower, model.upper
    sizes = np.abs(np.concatenate([lower, upper, model.row_lower, model.row_upper]))
    sizes = sizes[(sizes > 1) & (sizes < WIDEST_BOX)]
    width = np.full(
        len(lower), max(_GUESSED_WIDTH, np.quantile(sizes, _GUESSED_QUANTILE) if len(sizes) else 0)
    )
    centre = np.clip(0.0, lower, upper)
    starts = per_variable(model, model.starts)
    hints = np.fmax(np.abs(starts), per_variable(model, model.sizes))
    distances = np.abs(np.where(starts < 0, -hints, hints) - centre)
    width = np.fmax(width, 2 * np.minimum(distances, WIDEST_BOX**2))
    width = np.fmax(width, per_variable(model, model.reaches))
    width = np.ceil(np.maximum(width, np.abs(centre)))
    reach = np.maximum(WIDEST_BOX, _WIDEST_BESIDE_CENTRE * np.abs(centre))
    return (
        np.where(lower >= centre - reach, lower, np.maximum(lower, centre - width)),
        np.where(upper <= centre + reach, upper, np.minimum(upper, centre + width)),
    )
