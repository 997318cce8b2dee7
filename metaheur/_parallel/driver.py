"""One island searches alone at first. Others join it if the search goes on for long enough."""

from evominlp.metaheur._core.context import Context
from evominlp.metaheur._core.monitor import Monitor
from evominlp.metaheur._core.outcome import Outcome, Stop
from evominlp.metaheur._core.settings import Settings
from evominlp.metaheur._parallel.rounds import EpochRunner, run_rounds
from evominlp.metaheur._parallel.sizing import Resources, most_threads, team_size
from evominlp.metaheur._parallel.team import Team
from evominlp.metaheur._parallel.threads import Threads
from evominlp.metaheur._search.driver import LoneSearch
from evominlp.metaheur._search.island import Island
from evominlp.metaheur._search.snapshot_keeper import SnapshotKeeper
from evominlp.metaheur._search.snapshots import restore
from evominlp.translate._jit.arrays import Vector
from evominlp.translate._runtime.problem import Problem

_ONE_THREAD = Resources()


def search(
    problem: Problem,
    settings: Settings,
    monitor: Monitor,
    start: Vector | None = None,
    resources: Resources = _ONE_THREAD,
    keeper: SnapshotKeeper | None = None,
) -> Outcome:
    """Search a problem with one objective. `start` may hold NaN for values not known."""
    return _TeamSearch(Context(problem, settings, monitor), keeper, resources).run(start)


class _TeamSearch(LoneSearch):
    def __init__(
        self, context: Context, keeper: SnapshotKeeper | None, resources: Resources
    ) -> None:
        super().__init__(context, keeper)
        self._resources, self._state = resources, self.earlier.state if self.earlier else None
        # With a budget the course must not change, however many threads there are to carry on.
        fixed = self._state if context.settings.max_evaluations else None
        self.threads = fixed.threads if fixed else resources.threads

    def explore(self, island: Island) -> Stop:
        if not (self._state and self._state.team):
            return super().explore(island)
        team = restore(self._state.team, self._new_team())
        size = 0 if self.context.settings.max_evaluations else team_size(island, self._resources)
        return self._together(team, [island, *self._state.islands[1:]], size)

    def hand_over(self, island: Island) -> Stop | None:
        size = team_size(island, self._resources._replace(threads=self.threads))
        if size == 1:
            return None
        team = self._new_team()
        team.take_over(island)
        return self._together(team, [island], size)

    def _together(self, team: Team, islands: list[Island | bytes], size: int) -> Stop:
        self.adopt(team.context)
        team.enlist(size)
        runner: EpochRunner
        if self._resources.client is not None:
            from evominlp.metaheur._parallel.cluster import Cluster

            runner = Cluster(team.context, islands, self._resources.client)
        else:
            assert isinstance(islands[0], Island)
            count = min(self._resources.threads, len(team.members), most_threads(islands[0]))
            runner = Threads(team.context, islands, count, self.keeper is not None)
        return run_rounds(team, runner, self.keeper, self.threads)

    def _new_team(self) -> Team:
        return Team(Context(self.context.problem, self.context.settings, self.context.monitor))
