"""Random numbers inside kernels: Blackman and Vigna's xoshiro256+, one stream in each lane."""

import numpy as np

from evominlp.translate._jit.arrays import LANES, Matrix
from evominlp.translate._jit.compilation import inlined
from evominlp.translate._jit.lanes import (
    Lanes,
    add_bits,
    floor,
    lanes,
    set_bits,
    shift_left,
    shift_right,
    xor_bits,
)

_BITS_OF_ONE = float(0x3FF << 52)


def new_streams(generator: np.random.Generator) -> Matrix:
    """A state for `uniform`. It holds bit patterns, not numbers: copy it, never compute with it."""
    return generator.integers(1, 2**64, (4, LANES), dtype=np.uint64).view(np.float64)


@inlined
def uniform(streams: Matrix) -> Lanes:
    """In [0, 1)."""
    state = lanes(streams, 0)
    a, b, c, d = state[0], state[1], xor_bits(state[2], state[0]), xor_bits(state[3], state[1])
    bits = add_bits(a, state[3])
    state[0], state[1] = xor_bits(a, d), xor_bits(b, c)
    state[2] = xor_bits(c, shift_left(b, 17))
    state[3] = xor_bits(shift_left(d, 45), shift_right(d, 19))
    return set_bits(shift_right(bits, 12), _BITS_OF_ONE) - 1.0


@inlined
def below(streams: Matrix, count: int) -> Lanes:
    """A whole number from 0 to count - 1."""
    return floor(uniform(streams) * count)
