"""A population of distinct local optima, to be varied and crossed with each other."""

import numpy as np

from evominlp.metaheur._core.archive import margin
from evominlp.metaheur._core.points import Scores
from evominlp.translate._jit.arrays import Flags, Indices, Matrix, Vector

_SAME = 1e-6  # relative difference below which two optima count as one
_WORTHWHILE = 1e-4  # and above which one is a real gain on another
# The same two for distances from feasibility, which no local solve pins down so finely.
_SAME_DISTANCE, _WORTHWHILE_DISTANCE = 1e-2, 0.1
# Small pools converge sooner, large ones search more widely.
_FIRST_SIZE, _GROWTH, _LARGEST_SIZE = 8, 2, 40
_STALE = 30  # points offered, per member, without a new best
_REUNION = 3  # restarts

GREEDY = 5.0  # for `choose`: the best member is the parent about two times in three


class Pool:
    """A child competes with its own parent, as in DE, so that one good basin cannot take over."""

    def __init__(self, variables: int, tolerance: float) -> None:
        self.tolerance = tolerance
        self.x = np.zeros((_FIRST_SIZE, variables))
        # Per member: (0, objective) if it is feasible, else (1, distance from feasibility).
        self.keys: list[tuple[int, float]] = []

        self.champions: list[tuple[tuple[int, float], Vector]] = []  # of the pools before this one
        self.restarts = 0
        self.age = self.age_at_gain = 0  # in points offered

    def __len__(self) -> int:
        return len(self.keys)

    def is_feasible(self, member: int) -> bool:
        return not self.keys[member][0]

    def ranking(self) -> Indices:
        return np.array(sorted(range(len(self)), key=self.keys.__getitem__))

    def choose(self, count: int, generator: np.random.Generator, greed: float) -> Indices:
        """Members at random; the greater the greed, the more often the best."""
        return self.ranking()[(len(self) * generator.random(count) ** greed).astype(int)]

    def offer(self, x: Matrix, scores: Scores, parents: Indices | None) -> tuple[Flags, bool]:
        """Returns which points were a real gain, and whether the best member improved."""
        infeasible = scores.violation > self.tolerance
        values: Vector = np.where(infeasible, scores.distance, scores.objective)
        best, gains = min(self.keys, default=(2, 0.0)), np.zeros(len(x), bool)
        for i, key in enumerate(zip(infeasible.astype(int).tolist(), values.tolist(), strict=True)):
            if key[1] < np.inf:
                gains[i] = self._place(x[i], key, None if parents is None else int(parents[i]))
        self.age += len(x)
        improved = bool(self.keys) and _clearly_better(min(self.keys), best)
        if improved:
            self.age_at_gain = self.age
        return gains, improved

    def restart_if_stale(self) -> None:
        """Start again, larger. Now and then the best of the earlier pools make up the new one."""
        if not self.keys or self.age - self.age_at_gain < max(
            _STALE * len(self.x), self.age_at_gain
        ):
            return
        best = self.ranking()[0]
        if all(key != self.keys[best] for key, _ in self.champions):
            self.champions.append((self.keys[best], self.x[best].copy()))
            self.champions = sorted(self.champions, key=lambda champion: champion[0])[:_FIRST_SIZE]
        self.restarts += 1
        self.x = np.zeros(
            (min(_FIRST_SIZE + _GROWTH * self.restarts, _LARGEST_SIZE), self.x.shape[1])
        )
        self.keys, self.age, self.age_at_gain = [], 0, 0
        if self.restarts % _REUNION == 0:
            for key, x in self.champions:
                self._place(x, key, None)

    def _place(self, x: Vector, key: tuple[int, float], parent: int | None) -> bool:
        keys, near = self.keys, margin(key[1], _SAME_DISTANCE if key[0] else _SAME)
        full = len(keys) == len(self.x)
        rival = keys.index(max(keys)) if parent is None and full else parent
        if full and rival is not None and key > (keys[rival][0], keys[rival][1] + near):
            return False
        for member, (kind, value) in enumerate(keys):
            if kind == key[0] and abs(value - key[1]) <= near:
                # Moving along a plateau costs nothing, and may lead off it.
                self.x[member], keys[member] = x, min(key, keys[member])
                return False
        if not full:
            self.x[len(keys)] = x
            keys.append(key)
            return False
        assert rival is not None
        gain = _clearly_better(key, keys[rival])
        self.x[rival], keys[rival] = x, key
        return gain


def _clearly_better(key: tuple[int, float], other: tuple[int, float]) -> bool:
    return key < (
        other[0],
        other[1] - margin(other[1], _WORTHWHILE_DISTANCE if other[0] else _WORTHWHILE),
    )
