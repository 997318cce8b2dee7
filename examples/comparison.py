"""Run the Williams-Otto plant through evominlp, a global solver and a local solver.

SCIP comes with `pip install pyscipopt`; without it, its row says so. Every point is
checked on the same model. The script writes comparison.html to the current folder.
"""

import evominlp

if __name__ == "__main__":
    model = evominlp.problems.build("process02")
    comparison = evominlp.compare(model, ["evominlp", "scip", "pounce"], time_limit=1, seeds=2)
    print(comparison)
    comparison.to_html("comparison.html")
