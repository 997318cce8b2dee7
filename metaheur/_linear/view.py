"""What is known of each node of a lifted problem while one linear model of it is made."""

from enum import Enum, auto
from typing import NamedTuple

from evominlp.translate._jit.arrays import Flags, Matrix, Vector


class Style(Enum):
    """How the nonconvex terms are followed."""

    TANGENT = auto()  # by their slopes at the point
    TRIAL = auto()  # the same, at a point that is only a guess
    RELAXED = auto()  # by envelopes and pieces, which know nothing of the point and reach far
    LEVELS = auto()  # exactly, with one factor of each product held or given a few values

    @property
    def is_local(self) -> bool:
        return self in (Style.TANGENT, Style.TRIAL)


class View(NamedTuple):
    style: Style
    at: Vector  # its value at the point
    lower: Vector  # finite: a guess where no bound is known
    upper: Vector
    bounded: Flags  # neither is a guess
    free: Flags  # it can vary
    near: Flags  # it is in the neighbourhood, and so is worth binaries of its own
    rank: Vector  # of two factors, the one with the lesser is held
    penalty: float  # for a product that leaves its tangent, against the dearest column
    others: Matrix  # (node, point): its values at other good points
