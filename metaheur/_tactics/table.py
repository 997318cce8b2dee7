"""The tactics, in the order of their first turns."""

from collections.abc import Callable

from evominlp.metaheur._tactics.alternate import Alternate
from evominlp.metaheur._tactics.anneal import Anneal
from evominlp.metaheur._tactics.breed import Breed
from evominlp.metaheur._tactics.cross import Cross
from evominlp.metaheur._tactics.evolve import DifferentialEvolution, ParticleSwarm
from evominlp.metaheur._tactics.extremes import Extremes
from evominlp.metaheur._tactics.flip import Flip
from evominlp.metaheur._tactics.foothold import Foothold
from evominlp.metaheur._tactics.given_start import GivenStart
from evominlp.metaheur._tactics.library import Library
from evominlp.metaheur._tactics.linear_model import LinearModel
from evominlp.metaheur._tactics.sample import Sample
from evominlp.metaheur._tactics.shake import Shake
from evominlp.metaheur._tactics.skeleton import Skeleton
from evominlp.metaheur._tactics.state import SearchState
from evominlp.metaheur._tactics.subplant import Subplant
from evominlp.metaheur._tactics.tactic import Tactic

TACTICS: list[Callable[[SearchState], Tactic]] = [
    LinearModel,
    GivenStart,
    Alternate,
    Extremes,
    Sample,
    Flip,
    Shake,
    Breed,
    DifferentialEvolution,
    ParticleSwarm,
    Cross,
    Anneal,
    Skeleton,
    Subplant,
    Foothold,
    Library,
]
