"""What an island asks of a tactic."""

import math
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from evominlp.metaheur._tactics.state import SearchState

NOT_NOW = math.inf  # the cost of a turn that cannot be taken


@dataclass
class Tactic(Protocol):
    """Each island makes its own. The fields are its parameters and what it has learnt.

    All of them go into a checkpoint, so they hold only numbers, arrays and our own objects.
    """

    name: ClassVar[str]  # in `result.statistics`
    search: SearchState
    share: float  # of the work, against the others', until it has shown what it is worth
    last_work: float = field(default=0.0, init=False)  # of its latest turn; 0 before the first

    def applies(self) -> bool:
        """Whether it has any use on this problem, with these settings. Asked once."""

    def prior(self) -> float:
        """Its share, as fits this problem and how far the search has come."""
        return self.share

    def cost(self) -> float:
        """The work that its next turn will take, setting up included; or `NOT_NOW`.

        Unless it says otherwise, that is one batch of local solves, with a dive for the integers.
        """
        return self.last_work or self.search.dive_work

    def set_up(self) -> bool:
        """Make what it needs, if that is yet to be made. If so, its cost is asked for again."""
        return self.search.set_up_refiner()

    def take_turn(self) -> float:
        """Do that work, charged to the context. Returns the reward."""
