"""Each lane of the generator is xoshiro256+."""

import numba
import numpy as np

from evominlp.metaheur._core.random import new_streams, uniform
from evominlp.translate._jit.arrays import LANES
from evominlp.translate._jit.lanes import lanes


def xoshiro(s):
    while True:
        yield (s[0] + s[3]) % 2**64
        shifted = (s[1] << 17) % 2**64
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= shifted
        s[3] = (s[3] << 45) % 2**64 | s[3] >> 19


def test_against_whole_numbers_in_python():
    @numba.njit
    def fill(streams, draws):
        for row in range(len(draws)):
            lanes(draws, 0)[row] = uniform(streams)

    streams, draws = new_streams(np.random.default_rng(1)), np.zeros((2000, LANES))
    states = streams.view(np.uint64).T.tolist()
    fill(streams, draws)
    for state, drawn in zip(states, draws.T.tolist(), strict=True):
        words = xoshiro(state)
        assert drawn == [(next(words) >> 12) / 2**52 for _ in drawn]
