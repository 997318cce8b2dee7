"""Keeps a team's islands busy. It runs in the caller's thread, as `Monitor.report` then does."""

import queue
from collections import deque
from typing import Protocol

from evominlp.metaheur._core.outcome import Stop
from evominlp.metaheur._parallel.epochs import Orders, Report, alone_with
from evominlp.metaheur._parallel.team import Team
from evominlp.metaheur._search.snapshot_keeper import SnapshotKeeper, State
from evominlp.metaheur._search.snapshots import capture

_GLANCE = 0.1  # seconds between looks at the monitor

Inbox = queue.SimpleQueue[Report | BaseException]


class EpochRunner(Protocol):
    """Runs epochs somewhere, one at a time for each island."""

    inbox: Inbox

    def submit(self, orders: Orders) -> None: ...

    def shut_down(self, wait: bool) -> None:
        """End the epochs that are running. With `wait`, what they have found is still wanted."""


def run_rounds(
    team: Team, runner: EpochRunner, keeper: SnapshotKeeper | None, threads: int
) -> Stop:
    monitor = team.context.monitor
    unmerged: list[deque[Report]] = [deque() for _ in team.members]
    try:
        stop = team.reason_to_stop() or _exchange(team, runner, unmerged, keeper, threads)
    except BaseException:
        runner.shut_down(wait=False)
        raise
    # Epochs that ran ahead of the last round differ from run to run, so they are dropped, unless
    # the clock or the user has ended the search and there is nothing to repeat.
    runner.shut_down(wait=stop is monitor.reason)
    if stop is not monitor.reason:
        return stop
    while not runner.inbox.empty():
        if isinstance(report := runner.inbox.get(), Report):
            unmerged[report.island].append(report)
    team.salvage([report for reports in unmerged for report in reports])
    return team.reason_to_stop() or stop


def _exchange(
    team: Team,
    runner: EpochRunner,
    unmerged: list[deque[Report]],
    keeper: SnapshotKeeper | None,
    threads: int,
) -> Stop:
    context, monitor = team.context, team.context.monitor
    resting = set(range(len(unmerged)))
    while not monitor.reason:
        for island in [island for island in resting if len(unmerged[island]) < len(team.plans)]:
            resting.remove(island)
            runner.submit(team.orders(island, len(unmerged[island])))
        if all(unmerged):
            reports = [waiting[0] for waiting in unmerged]
            with alone_with(context.problem):
                stop = team.merge(reports)
            if not monitor.undisturbed():
                monitor.stop(Stop.TIME_LIMIT)
                break
            for waiting in unmerged:
                waiting.popleft()
            if keeper:
                islands = [report.snapshot for report in reports if report.snapshot]
                keeper.keep(context, State(threads, capture(team), islands))
            if monitor.report:
                monitor.report(context.progress())
            if stop:
                return stop
        elif report := _next_report(runner):
            unmerged[report.island].append(report)
            resting.add(report.island)
            if not report.whole:
                monitor.stop(Stop.TIME_LIMIT)  # unless there is a reason already
        elif monitor.report:
            monitor.report(context.progress())
    assert monitor.reason is not None
    return monitor.reason


def _next_report(runner: EpochRunner) -> Report | None:
    try:
        report = runner.inbox.get(timeout=_GLANCE)
    except queue.Empty:
        return None
    if isinstance(report, BaseException):
        raise report
    return report
