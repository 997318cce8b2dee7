"""Shifts effort to the tactics that are paying off on this model."""

_FADING = 3.0  # what was gained at half of the work so far counts a half to this power
_FLOOR = 0.08  # the part of its prior share that a tactic keeps however badly it does


class Effort:
    """Each tactic's share of the work follows its recent reward per unit of work."""

    def __init__(self, adaptive: bool = True) -> None:
        self.adaptive, self.total = adaptive, 0.0
        self.priors: dict[str, float] = {}
        self.debt: dict[str, float] = {}  # work done, over the share it was done under
        self.reward: dict[str, float] = {}
        self.work: dict[str, float] = {}

    def admit(self, name: str, share: float) -> None:
        if name not in self.priors:
            self.priors[name], self.debt[name] = share, min(self.debt.values(), default=0.0)
            self.reward[name] = self.work[name] = 0.0

    def choose(self, available: list[str]) -> str:
        chosen = min(available, key=self.debt.__getitem__)
        for name, debt in self.debt.items():  # one that could not run saves up no turns
            self.debt[name] = max(debt, self.debt[chosen])
        return chosen

    def account(self, name: str, work: float, reward: float) -> None:
        kept, self.total = (self.total / (self.total + work)) ** _FADING, self.total + work
        for other in self.priors:
            self.reward[other] *= kept
            self.work[other] *= kept
        self.reward[name] += reward
        self.work[name] += work
        rates = {key: self.reward[key] / done for key, done in self.work.items() if done}
        top = max(rates.values())
        merit = rates[name] / top if top and self.adaptive else 1.0
        self.debt[name] += work / (self.priors[name] * (_FLOOR + (1 - _FLOOR) * merit))
