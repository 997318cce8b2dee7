"""A point from outside the loop, such as a local solver's, that competes as a member's trial."""

from typing import NamedTuple

import numpy as np

from evominlp.metaheur._core.population import Population
from evominlp.translate._jit.arrays import Indices, Vector
from evominlp.translate._jit.compilation import inlined


class InjectedTrial(NamedTuple):
    member: Indices  # one entry: whose next trial it is, or -1
    x: Vector


def new_injected_trial(variables: int) -> InjectedTrial:
    return InjectedTrial(np.full(1, -1, np.int64), np.zeros(variables))


@inlined
def inject(injected: InjectedTrial, trials: Population) -> None:
    if injected.member[0] >= 0:
        for j in range(len(injected.x)):
            trials.x[j, injected.member[0]] = injected.x[j]
        injected.member[0] = -1
