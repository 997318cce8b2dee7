"""The one rule for who has the next turn. It shifts effort to what is paying off on this model."""

import math
from dataclasses import dataclass
from typing import NamedTuple

_FADING = 3.0  # what was gained at half of the work so far counts a half to this power
_BY_GAIN = 0.8  # the weight of how much a tactic has gained, against how often
_DOUBT = 0.3  # gains: with no more lately than this, the tactics are half way to being equal again
_FLOOR = 0.08  # the part of its prior share that a tactic keeps however badly it does
_REFUTING, _CREDIT = 15.0, 10.0  # against a tactic that has had all the work; for each recent gain


class Bid(NamedTuple):
    cost: float  # of its next turn; infinite if it cannot take one
    prior: float


@dataclass
class _Record:
    debt: float  # work done, over the share that it was done under
    prior: float = 1.0
    standing: float = 1.0  # the factor on that
    successes: int = 0  # new bests, ever
    # What it has done lately:
    work: float = 0.0
    reward: float = 0.0
    gain: float = 0.0
    new_bests: float = 0.0


class Effort:
    """Each tactic's share of the work follows its recent reward per unit of work."""

    def __init__(self, adaptive: bool = True) -> None:
        self.adaptive, self.total = adaptive, 0.0
        self.records: dict[str, _Record] = {}

    def next_up(self, bids: dict[str, Bid]) -> str | None:
        """The one whose turn would be half over soonest, if all ran side by side on their shares.

        So a dear turn waits until cheaper tactics have had as much work. None if no cost is finite.
        """
        newcomer = self._newcomer()

        def half_over(name: str) -> float:
            record, (cost, prior) = self.records.get(name, newcomer), bids[name]
            return record.debt + 0.5 * cost / (prior * record.standing)

        return min((n for n in bids if bids[n].cost < math.inf), key=half_over, default=None)

    def choose(self, bids: dict[str, Bid]) -> str | None:
        """The same, for a turn that is then taken."""
        if (chosen := self.next_up(bids)) is None:
            return None
        records = self.records
        records.update({name: self._newcomer() for name in bids if name not in records})
        records[chosen].prior = bids[chosen].prior
        for name, record in records.items():
            if name not in bids or bids[name].cost == math.inf:  # it saves up no turns meanwhile
                record.debt = max(record.debt, records[chosen].debt)
        return chosen

    def _newcomer(self) -> _Record:
        return _Record(min((each.debt for each in self.records.values()), default=0.0))

    def account(self, name: str, work: float, reward: float, gain: float | None) -> None:
        """`gain` is by how much the best objective has fallen; None unless there is a new best."""
        kept, self.total = (self.total / (self.total + work)) ** _FADING, self.total + work
        for each in self.records.values():
            each.work, each.reward = kept * each.work, kept * each.reward
            each.gain, each.new_bests = kept * each.gain, kept * each.new_bests
        record = self.records[name]
        record.debt += work / (record.prior * record.standing)
        record.work, record.reward = record.work + work, record.reward + reward
        if gain is not None:
            record.gain, record.new_bests = record.gain + gain, record.new_bests + 1
            record.successes += 1
        if self.adaptive:
            _judge([each for each in self.records.values() if each.work])


def _judge(records: list[_Record]) -> None:
    gains, work = sum(each.new_bests for each in records), sum(each.work for each in records)
    oftenest = max(each.reward / each.work for each in records)
    most = max(each.gain / each.work for each in records)
    for each in records:
        often = each.reward / each.work / oftenest if oftenest else 1.0
        much = each.gain / each.work / most if most else 1.0
        merit = (1 - _BY_GAIN) * often + _BY_GAIN * (gains * much + _DOUBT) / (gains + _DOUBT)
        # A prior is only a guess, which much work in vain refutes.
        in_vain = each.work / work / (1 + each.successes + _CREDIT * each.new_bests)
        each.standing = (_FLOOR + (1 - _FLOOR) * merit) / (1 + _REFUTING * in_vain)
