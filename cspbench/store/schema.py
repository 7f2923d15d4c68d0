"""Format version 1 of a results folder. `docs/results.md` describes it.

A later release may add columns, which older files read as NULL. Anything else needs a new version.
"""

import pyarrow as pa

FORMAT_VERSION = 1

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()


def _columns(kind: pa.DataType, names: str) -> list[pa.Field]:
    return [pa.field(name, kind) for name in names.split()]


RUNS = pa.schema(
    _columns(_TEXT, "run_id instance family params algorithm options")
    + _columns(_WHOLE, "seed")
    + _columns(_TEXT, "goal status limit_hit message")
    + _columns(_REAL, "cpu_time wall_time read_time build_time preprocess_time search_time")
    + _columns(_REAL, "first_solution_time")
    + _columns(_WHOLE, "peak_memory nodes failures backtracks checks")
    + _columns(_TEXT, "check_unit")
    + _columns(_WHOLE, "revisions restarts values_removed tuples_removed solutions")
    + _columns(_TEXT, "solutions_text")
    + _columns(_WHOLE, "objective")
    + _columns(_TEXT, "direction solution")
    + _columns(pa.bool_(), "verified")
    + _columns(_TEXT, "host cpu_model solver_version")
    + _columns(pa.timestamp("ms"), "started_at")
    + _columns(_REAL, "timeout wall_timeout")
    + _columns(_WHOLE, "memory_limit attempt instance_key algorithm_key launch")
)
SAMPLES = pa.schema(
    _columns(_TEXT, "run_id")
    + _columns(_REAL, "cpu_time")
    + _columns(_WHOLE, "nodes checks launch")
)
OUTPUTS = pa.schema(_columns(_TEXT, "run_id output") + _columns(_WHOLE, "launch"))
STREAMS = {"runs": RUNS, "samples": SAMPLES, "outputs": OUTPUTS}

PLANNED_INSTANCES = pa.schema(
    _columns(_TEXT, "instance family params") + _columns(_WHOLE, "instance_key")
)
PLANNED_ALGORITHMS = pa.schema(
    _columns(_TEXT, "algorithm options") + _columns(_WHOLE, "algorithm_key")
)
