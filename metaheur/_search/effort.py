"""Shifts effort to the tactics that are paying off on this model."""

import math

_FADING = 3.0  # what was gained at half of the work so far counts a half to this power
_BY_GAIN = 0.8  # the weight of how much a tactic has gained, against how often
_DOUBT = 0.3  # gains: with no more lately than this, the tactics are half way to being equal again
_FLOOR = 0.08  # the part of its prior share that a tactic keeps however badly it does
_REFUTING, _CREDIT = 5.0, 10.0  # against a tactic that has all the work; for each recent gain


class Effort:
    """Each tactic's share of the work follows its recent reward per unit of work."""

    def __init__(self, adaptive: bool = True) -> None:
        self.adaptive, self.total = adaptive, 0.0
        self.priors: dict[str, float] = {}
        self.rate: dict[str, float] = {}  # its share now
        self.debt: dict[str, float] = {}  # work done, over the share it was done under
        self.reward: dict[str, float] = {}
        self.gain: dict[str, float] = {}
        self.gains_of: dict[str, float] = {}  # how many it has had lately
        self.work: dict[str, float] = {}

    def admit(self, name: str, share: float) -> None:
        if name not in self.priors:
            self.priors[name], self.debt[name] = share, min(self.debt.values(), default=0.0)
            self.rate[name] = share
            self.reward[name] = self.gain[name] = self.gains_of[name] = self.work[name] = 0.0

    def choose(self, costs: dict[str, float]) -> str | None:
        """The one whose turn would be half over soonest, if all ran side by side on their shares.

        So a dear turn waits until cheaper tactics have had as much work. None if no cost is finite.
        """
        ends = {
            name: self.debt[name] + 0.5 * cost / self.rate[name] for name, cost in costs.items()
        }
        chosen = min(ends, key=ends.__getitem__, default=None)
        if chosen is None or ends[chosen] == math.inf:
            return None
        for name, debt in self.debt.items():  # one that could not run saves up no turns
            if ends.get(name, math.inf) == math.inf:
                self.debt[name] = max(debt, self.debt[chosen])
        return chosen

    def account(self, name: str, work: float, reward: float, gain: float | None) -> None:
        """`gain` is by how much the best objective has fallen; None unless there is a new best."""
        self.debt[name] += work / self.rate[name]
        kept, self.total = (self.total / (self.total + work)) ** _FADING, self.total + work
        for other in self.priors:
            self.reward[other] *= kept
            self.work[other] *= kept
            self.gain[other] *= kept
            self.gains_of[other] *= kept
        self.reward[name] += reward
        self.work[name] += work
        self.gain[name] += gain or 0.0
        self.gains_of[name] += gain is not None
        if self.adaptive:
            self._share_out()

    def _share_out(self) -> None:
        gains, work = sum(self.gains_of.values()), sum(self.work.values())
        often, much = self._ranks(self.reward), self._ranks(self.gain)
        for name in often:
            lately = (gains * much[name] + _DOUBT) / (gains + _DOUBT)
            merit = (1 - _BY_GAIN) * often[name] + _BY_GAIN * lately
            # A prior is only a guess, which much work in vain refutes.
            in_vain = self.work[name] / work / (1 + _CREDIT * self.gains_of[name])
            self.rate[name] = (
                self.priors[name] * (_FLOOR + (1 - _FLOOR) * merit) / (1 + _REFUTING * in_vain)
            )

    def _ranks(self, earned: dict[str, float]) -> dict[str, float]:
        """Of those that have worked, each one's rate as a share of the best."""
        rates = {name: earned[name] / done for name, done in self.work.items() if done}
        top = max(rates.values(), default=0.0)
        return {name: rate / top if top else 1.0 for name, rate in rates.items()}
