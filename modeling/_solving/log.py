"""A plain-text log of a solve, for `tee=True`."""

import math
from collections.abc import Sequence
from typing import TextIO

from evominlp._records import Improvement
from evominlp._result import Result
from evominlp._versions import __version__

_SHORTEST_GAP, _LONGEST_GAP = 0.1, 5.0  # seconds between lines


class Log:
    def __init__(self, streams: Sequence[TextIO]) -> None:
        self._streams = streams
        self._shown: Improvement | None = None

    def progress(self, best: Improvement) -> None:
        if self._shown is None:
            self._write(f"evominlp {__version__}")
            self._write(f"{'seconds':>9} {'evaluations':>13} {'objective':>17} {'violation':>10}")
        else:
            gap = _LONGEST_GAP if best[2:] == self._shown[2:] else _SHORTEST_GAP
            if best.seconds - self._shown.seconds < gap:
                return
        self._shown = best
        objective = f"{best.objective:.10g}" if math.isfinite(best.objective) else "undefined"
        self._write(
            f"{best.seconds:9.2f} {best.evaluations:13,} {objective:>17} {best.violation:10.2g}"
        )

    def finish(self, result: Result) -> None:
        if self._shown is None:
            self._write(f"evominlp {__version__}")
        self._write(f"{result.message}\n{summary(result)}")
        if result.statistics:
            self._write("\n".join(_statistics(result)))

    def _write(self, text: str) -> None:
        for stream in self._streams:
            encoding = getattr(stream, "encoding", None) or "utf-8"
            stream.write(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")
            stream.flush()


def _statistics(result: Result) -> list[str]:
    lines = [f"{'tactic':<10} {'turns':>8} {'work':>7} {'new bests':>10} {'failures':>9}"]
    for name, (turns, share, new_bests, failures, cause) in result.statistics.items():
        line = f"{name:<10} {turns:8,} {share:7.1%} {new_bests:10,} {failures:9,}  {cause}"
        lines.append(line.rstrip())
    return lines


def summary(result: Result) -> str:
    objective = "" if result.objective is None else f"objective {result.objective:.10g}, "
    return (
        f"{objective}violation {result.violation:.2g}, {result.evaluations:,} evaluations, "
        f"{result.seconds:.2f} s"
    ).capitalize()
