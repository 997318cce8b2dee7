"""What an island asks of a tactic."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from evominlp.metaheur._tactics.state import SearchState

SLOW_TO_START = 0.05  # work before a library is first called: easy models are solved by then


@dataclass
class Tactic(Protocol):
    """Each island makes its own. The fields are its parameters and what it has learnt.

    All of them go into a checkpoint, so they hold only numbers, arrays and our own objects.
    """

    name: ClassVar[str]  # in `result.statistics`
    on_a_part: ClassVar[bool] = False  # of the model, so that its turns are cheap
    search: SearchState
    share: float  # of the work, against the others', until it has shown what it is worth

    def applies(self) -> bool:
        """Whether it has any use on this problem, with these settings. Asked once."""

    def opens(self) -> bool:
        """Whether it should take the very first turn."""
        return False

    def rescues(self) -> bool:
        """Whether it should take the second, now that the first is over."""
        return False

    def is_ready(self) -> bool:
        """Whether it could take a turn now."""
        return True

    def take_turn(self) -> float:
        """Do a few milliseconds of work, charged to the context. Returns the reward."""
