"""Runs a queue of local solves through the lanes."""

import math

from evominlp.metaheur._local.interior_point.direction import newton_step
from evominlp.metaheur._local.interior_point.line_search import TRIALS, take_step
from evominlp.metaheur._local.interior_point.schedule import advance
from evominlp.metaheur._local.interior_point.start import initialise, load_job
from evominlp.metaheur._local.interior_point.state import Jobs, Scalar, Workspace
from evominlp.translate._jit.arrays import LANES
from evominlp.translate._jit.compilation import kernel, subroutine
from evominlp.translate._jit.lanes import any_lane, lane, lanes
from evominlp.translate._jit.reference import shared
from evominlp.translate._runtime.program import run


@subroutine
def _finish(work: Workspace, jobs: Jobs, index: int, converged: bool) -> None:
    job, count = work.job[index], len(work.typical)
    for j in range(count):
        jobs.x[job, j] = work.point[j, index]
        work.point[j, index] = math.nan
    jobs.converged[job] = converged
    work.scalars[Scalar.BUSY.value, index] = 0.0


@kernel
def run_jobs(work: Workspace, jobs: Jobs, most_evaluations: int) -> tuple[int, int]:
    """Run every job, or until halted. Returns the points evaluated and the rounds taken."""
    work, jobs = shared(work), shared(jobs)
    scalars = lanes(work.scalars, 0)
    scalars[Scalar.BUSY.value] = scalars[Scalar.FRESH.value] = 0.0
    for j in range(len(work.typical)):
        lanes(work.point, 0)[j] = math.nan
    waiting = evaluations = rounds = 0
    while True:
        busy = 0
        for index in range(LANES):
            if not work.scalars[Scalar.BUSY.value, index] and waiting < len(jobs.x):
                load_job(work, jobs, waiting, index)
                waiting += 1
            busy += int(work.scalars[Scalar.BUSY.value, index])
        if not busy or work.halt[0] or evaluations + (1 + TRIALS) * busy > most_evaluations:
            break
        rounds += 1
        run(work.second_order, work.point, LANES)
        fresh = scalars[Scalar.FRESH.value] > 0.0
        if any_lane(fresh):
            initialise(work, fresh)
        ended, converged = advance(work, jobs)
        for index in range(LANES):
            if lane(ended, index):
                _finish(work, jobs, index, lane(converged, index))
        ready = newton_step(work) & (scalars[Scalar.BUSY.value] > 0.0)
        evaluations += busy * (1 + take_step(work, ready))
    for index in range(LANES):
        if work.scalars[Scalar.BUSY.value, index]:
            _finish(work, jobs, index, index < 0)
    return evaluations, rounds
