"""Format version 1 of a results folder. `docs/results.md` describes it.

A later release may add columns, which older files read as NULL. Anything else needs a new version.
"""

import pyarrow as pa

from cspbench.store import columns

FORMAT_VERSION = 1

RUNS = pa.schema(columns.RUN_COLUMNS)
SAMPLES = pa.schema(columns.SAMPLE_COLUMNS)
OUTPUTS = pa.schema(columns.OUTPUT_COLUMNS)
STREAMS = {"runs": RUNS, "samples": SAMPLES, "outputs": OUTPUTS}

PLANNED_INSTANCES = pa.schema(columns.INSTANCE_COLUMNS)
PLANNED_ALGORITHMS = pa.schema(columns.ALGORITHM_COLUMNS)
