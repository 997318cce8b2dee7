"""The AMPL solver protocol: `evominlp STUB -AMPL` reads STUB.nl and writes STUB.sol."""

from __future__ import annotations

import os
import re
import shlex
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

from evominlp._cli.exits import Exit
from evominlp._options import OPTIONS, OptionError, Options, parse_assignments
from evominlp._versions import __version__

if TYPE_CHECKING:
    from evominlp._result import Result


def run(words: Sequence[str]) -> int:
    """The outcome travels in the .sol file, so whenever one is written the exit code is 0."""
    words = [word for word in words if word != "-AMPL"]
    if not words:
        raise OptionError("-AMPL needs the model's stub before it: evominlp STUB -AMPL.")
    stub = words[0].removesuffix(".nl")
    given = parse_assignments(os.environ.get("evominlp_options", ""))  # noqa: SIM112
    given |= parse_assignments(" ".join(map(_quoted, words[1:])))
    given.pop("wantsol", None)  # any AMPL solver takes this; here a .sol file is always written
    quiet = given.pop("outlev", None) == "0"
    options = Options(given)

    from evominlp._files import read_nl
    from evominlp._storage.sol_files import write_sol

    nl_file = read_nl(f"{stub}.nl")

    from evominlp._solve import find_answer
    from evominlp._solving.log import Log, summary
    from evominlp._solving.stages import load_answer

    log = Log([] if quiet else [sys.stdout])
    answer = find_answer(nl_file.model, options, log.progress)
    load_answer(answer)
    result, duals = answer.result, None
    if answer.multipliers is not None:
        known = {id(constraint): dual for constraint, dual in answer.multipliers.duals}
        duals = [known.get(id(constraint), 0.0) for constraint in nl_file.constraints]
    message = f"evominlp {__version__}: {result.message}\n{summary(result)}"
    write_sol(
        f"{stub}.sol", nl_file, message, _solve_result(result), duals, primals=result.feasible
    )
    log.finish(result)
    return Exit.SUCCESS


def _quoted(word: str) -> str:
    """One argument is one option, whatever its value holds, unless it is a list of them."""
    name, equals, value = word.partition("=")
    listed = any(re.search(rf"\s{other}\s*=", value) for other in OPTIONS)
    plain = equals and name.isidentifier() and value.strip() and value[0] not in "'\""
    return f"{name}={shlex.quote(value)}" if plain and not listed else word


def _solve_result(result: Result) -> int:
    """Callers read 200 to 299 as "infeasible", so those are kept for a proof."""
    if not result.feasible:
        return 200 if result.status == "infeasible" else 470
    if result.status == "diverged":
        return 300
    if result.stop == "interrupted":
        return 400
    if result.status == "locally_optimal":
        return 0
    return 400 if result.stop == "time_limit" else 100
