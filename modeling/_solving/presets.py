"""The search when the user names a published method, and what the result says about it."""

import dataclasses

from evominlp._options import OPTIONS, Options
from evominlp._solving.preparing import Prepared
from evominlp.metaheur import Monitor, Outcome, PresetOutcome, Recipe, Stop


def recipe_of(options: Options) -> Recipe:
    return Recipe(**{field.name: options[field.name] for field in dataclasses.fields(Recipe)})


def run_preset(prepared: Prepared, options: Options, monitor: Monitor) -> Outcome:
    """A penalty factor that was searched for is left in `options`, for the result to show."""
    from evominlp.metaheur import run_recipe, run_with_least_penalty

    recipe, seed, target = recipe_of(options), options["seed"], options["target"]
    if target is not None:
        target = prepared.to_search(target)
    if not recipe.searches_penalty:
        return run_recipe(prepared.problem, recipe, seed, target, monitor)
    # The paper's budget is for one run, but a user's limit is for all that is evaluated.
    limit = options.given.get("max_evaluations")
    outcome = run_with_least_penalty(prepared.problem, recipe, seed, target, monitor, limit)
    options["penalty_factor"] = outcome.penalty_factor
    return outcome


def told_stop(outcome: Outcome) -> Stop | None:
    """None if the method gave up before it began to search, which its notes explain."""
    return None if isinstance(outcome, PresetOutcome) and outcome.gave_up else outcome.stop


def preset_notes(outcome: Outcome, options: Options, violation: float) -> list[str]:
    """Lines for the result's message. `violation` is the answer's, on the user's model."""
    if not isinstance(outcome, PresetOutcome):
        return []
    notes, tolerance = [], options["feasibility_tolerance"]
    if outcome.gave_up:
        notes.append(
            f"The method needs a feasible population to start from, and gave up when "
            f"{options['max_draws']:,} random points in a row were infeasible. Raise max_draws, "
            "or use a method that can start anywhere, such as preset='innocente-pfpr-rec'."
        )
    elif outcome.first_feasible is not None:
        notes.append(f"The first feasible point took {outcome.first_feasible:,} evaluations.")
    if outcome.penalty_factor is not None:
        notes.append(f"The penalty factor was {outcome.penalty_factor:g}.")
        if violation > tolerance and not options["keep_feasible"]:
            notes.append(
                "The answer is the least penalised point; keep_feasible=True asks for the best "
                "feasible one."
            )
    usual = OPTIONS["feasibility_tolerance"].default
    if usual < violation <= tolerance and "feasibility_tolerance" not in options.given:
        notes.append(
            f"The point is feasible only to the preset's tolerance of {tolerance:g}: it misses "
            f"by {violation:.3g}. Set feasibility_tolerance={usual:g} to ask for more."
        )
    return notes
