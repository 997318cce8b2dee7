"""The report on a study: methods against each other, over problems and seeds."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from evominlp._reports import pages
from evominlp._reports.charts import Chart, Series, spans_magnitudes
from evominlp._reports.markup import Markup, tag
from evominlp._reports.numbers import number, seconds

if TYPE_CHECKING:
    from evominlp._studies.records import Row, Study

_SPREAD = 0.5  # of the room between two problems, over which the methods' points are set apart
_HEADINGS = (
    *("Problem", "Method", "Feasible", "Success", "Best known", "Best", "Median", "Worst"),
    *("Deviation", "Evaluations", "CPU time"),
)


def page(study: Study, brief: bool = False) -> pages.Page:
    judged = [run.success for run in study.runs if run.success is not None]
    headline = {
        "Runs": number(len(study.runs)),
        "Feasible": number(sum(run.feasible for run in study.runs)),
        "Successful": f"{sum(judged):,} of {len(judged):,}" if judged else None,
        "CPU time": seconds(sum(run.cpu_seconds for run in study.runs)),
    }
    explanation = (
        "Objectives are those of the feasible runs; a run without a feasible point ranks last. "
        "Evaluations are the mean of the runs, and the time is their sum."
    )
    table = pages.table(_HEADINGS, map(_cells, study.rows), (0, 1))
    parts: list[object] = [pages.facts(headline), pages.figures(reliability(study), effort(study))]
    parts.append(pages.section("Each method on each problem", explanation, table))
    if not brief:
        parts += [_runs(study), pages.footer(_settings(study), study.versions)]
    lead = "Every run's answer was checked on its model."
    if judged:
        lead += (
            f" A success is feasible, and within {number(study.settings['success_gap'])} times "
            "max(|best known|, 1) of the best known objective."
        )
    if study.interrupted:
        lead += " The study was interrupted, and holds only the runs that had finished."
    title = f"{_counted(_methods(study), 'method')} on {_counted(_problems(study), 'problem')}"
    return pages.Page("Study", title, lead, parts)


def reliability(study: Study) -> Chart:
    """The share of runs that succeed; where no optimum is known at all, that are feasible."""
    known = any(row.success_rate is not None for row in study.rows)

    def share(row: Row) -> float | None:
        rate = row.success_rate if known else row.feasibility_rate
        return None if rate is None else 100 * rate

    title = "Successful runs" if known else "Feasible runs"
    series = _by_method(study, share)
    return Chart(title, "", "percent of runs", series, x_names=_problems(study), y_span=(0, 100))


def effort(study: Study) -> Chart:
    series = _by_method(study, lambda row: row.evaluations_median)
    log_y = spans_magnitudes([row.evaluations_median for row in study.rows])
    return Chart(
        "Median evaluations in a run",
        "",
        "evaluations",
        series,
        log_y=log_y,
        x_names=_problems(study),
        y_span=() if log_y else (0,),
    )


def _by_method(study: Study, measure: Callable[[Row], float | None]) -> list[Series]:
    methods, places = _methods(study), {name: i for i, name in enumerate(_problems(study))}
    series = []
    for index, method in enumerate(methods):
        shift = _SPREAD * ((index + 0.5) / len(methods) - 0.5)
        measured = [
            (row.problem, value)
            for row in study.rows
            if row.method == method and (value := measure(row)) is not None
        ]
        points = [(places[problem] + shift, value) for problem, value in measured]
        notes = [f"{method} on {problem}: {number(value, 4)}" for problem, value in measured]
        series.append(Series(method, points, "points", notes))
    return series


def _cells(row: Row) -> list[object]:
    return [
        *(row.problem, row.method, _rate(row.feasibility_rate), _rate(row.success_rate)),
        *(row.optimum, row.best, row.median, row.worst, number(row.deviation, 2)),
        *(round(row.evaluations_mean), seconds(row.cpu_seconds)),
    ]


def _rate(share: float | None) -> Markup | None:
    if share is None:
        return None
    tone = "good" if share == 1 else "warn" if share else "bad"
    return tag("span", f"{100 * share:.4g}%", class_=f"status {tone}")


def _runs(study: Study) -> Markup:
    rows = (
        [
            *(run.problem, run.method, str(run.seed)),
            "success" if run.success else "feasible" if run.feasible else "not feasible",
            *(run.objective, number(run.violation, 2), run.evaluations, seconds(run.seconds)),
        ]
        for run in study.runs
    )
    headings = ["Problem", "Method", "Seed", "Outcome", "Objective", "Violation", "Evaluations"]
    return tag(
        "details", tag("summary", "Each run"), pages.table([*headings, "Time"], rows, (0, 1, 3))
    )


def _settings(study: Study) -> dict[str, object]:
    options = {
        f"{method}: {name}": value
        for method, chosen in study.options.items()
        for name, value in chosen.items()
    }
    return {**study.settings, "seeds": len(study.settings["seeds"]), **options}


def _methods(study: Study) -> list[str]:
    return list(dict.fromkeys(row.method for row in study.rows))


def _problems(study: Study) -> list[str]:
    return list(dict.fromkeys(row.problem for row in study.rows))


def _counted(names: list[str], noun: str) -> str:
    return names[0] if len(names) == 1 else f"{len(names)} {noun}s"
