"""Learning on competition models, with every explanation tested on a known solution

It takes the solutions from the results of `models`, which has to have run into the same folder.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import cspbench
import cspsolve
from benchmarks.manifest import models_folder
from benchmarks.measuring import Target, at_most, print_table, query
from benchmarks.models import NO_MODELS
from cspsolve.engine.run import Run
from cspsolve.jit.cache import cpu_clock
from cspsolve.options.options import Options
from cspsolve.problem.problem import Problem
from cspsolve.search.portfolio import LCG, LP
from cspsolve.solving.solve import execute

SECONDS = 3
SOLUTIONS = """
SELECT DISTINCT ON (instance) parse_filename(instance) AS file, solution
FROM runs WHERE verified ORDER BY instance, if(direction = 'maximise', -objective, objective)
"""


def measure(folder: Path) -> Iterator[Target]:
    results = folder.parent / "models" / "answers"
    if not (models := models_folder()) or not results.is_dir():
        print(f"Left out. {NO_MODELS}" if not models else 'Left out. Run ONLY="models audit".')
        return
    rows, faults, explanations = query(results, SOLUTIONS), [], 0
    for row in rows:
        problem = cspsolve.read(models / row["file"])
        for member in (LCG, LP) if problem.objective else (LCG,):
            options = Options.merge(cspbench.preset("best"), member)
            known = [_values(problem, json.loads(row["solution"]))]
            run = Run(problem, options, deadline=cpu_clock() + SECONDS, known_solutions=known)
            try:
                explanations += execute(run).stats["explanations"]
            except ValueError as fault:
                faults.append((row["file"], member["search"], str(fault)))
    print(f"\n{len(rows)} files have a solution. {explanations:,} explanations were tested.")
    if faults:
        print_table(["File", "Search", "Fault"], faults)
    yield at_most(0, "Searches that excluded a known solution", len(faults))


def _values(problem: Problem, shown: dict[str, object]) -> list[int]:
    """A variable that shows no number, such as an unused cell of an array, takes its lowest."""
    values = (shown.get(variable.name) for variable in problem.variables)
    pairs = zip(problem.variables, values, strict=True)
    return [v if isinstance(v, int) else int(variable.values[0]) for variable, v in pairs]
