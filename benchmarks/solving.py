"""Time to answer, beside cosoco and ACE"""

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measuring import (
    CSPBENCH,
    Block,
    Target,
    at_least,
    at_most,
    in_corpus,
    query,
    rb,
    show,
    submit,
    timed,
)

TIMEOUT = 40
AT_THRESHOLD = [rb(2, 35, 17, 281, 0.298), rb(3, 22, 10, 142, 0.3), rb(5, 14, 6, 70, 0.3)]

# A peer that timed out counts with its limit, which understates the ratio.
TIMES = """
SELECT family AS "set", regexp_replace(instance, '.*/|[.]xml.*|rb[(].*[)]', '', 'g') AS instance,
    min(cpu_time) FILTER (algorithm = 'fast') AS fast,
    min(cpu_time) FILTER (algorithm = 'best') AS best,
    min(if(solved, cpu_time, timeout)) FILTER (algorithm = 'cosoco') AS cosoco,
    min(if(solved, cpu_time, timeout)) FILTER (algorithm = 'ace') AS ace,
    least(cosoco, ace) / fast AS ratio, least(cosoco, ace) / best AS "best's"
FROM scored GROUP BY family, scored.instance ORDER BY 1 DESC, 2
"""
ONLY_PEERS = """
SELECT instance FROM scored GROUP BY instance
HAVING bool_or(solved) AND NOT bool_or(solved AND algorithm = 'fast')
"""


def measure(folder: Path) -> Iterator[Target]:
    yield from time_to_answer(folder)
    yield failure_rate(folder)


def time_to_answer(folder: Path) -> Iterator[Target]:
    """Every solver reads a file, so the random instances are written out first."""
    instances: list[Block] = []
    for listing in in_corpus("speed.txt"):
        instances.append({"path": in_corpus(*Path(listing).read_text().split()), "family": "speed"})
    for block in AT_THRESHOLD:
        paths = [_write(block, seed, folder) for seed in range(4)]
        instances.append({"path": paths, "family": f"RB, arity {block['arity']}"})
    results = folder / "answers"
    submit(results, instances, [{"preset": ["fast", "best", "cosoco", "ace"]}], timeout=TIMEOUT)
    rows = show(results, TIMES)
    for name in dict.fromkeys(row["set"] for row in rows):
        ratio = geometric_mean(row["ratio"] for row in rows if row["set"] == name)
        yield at_least(2, f"The faster peer's time over fast's: {name}", ratio)
        if name == "speed":
            ratio = geometric_mean(row["best's"] for row in rows if row["set"] == name)
            yield at_least(10, f"The faster peer's time over best's: {name}", ratio)
    yield at_most(0, "Instances that only a peer solved", len(query(results, ONLY_PEERS)))


def _write(block: Block, seed: int, folder: Path) -> str:
    path = folder / f"rb-{block['arity']}-{seed}.xml"
    settings = [f"{key}={value}" for key, value in block.items() if key != "generator"]
    timed(*CSPBENCH, "generate", block["generator"], *settings, f"seed={seed}", "-o", path)
    return str(path)


def failure_rate(folder: Path) -> Target:
    results = folder / "rate"
    submit(results, [rb(2, 40, 19, 340, 0.31)], [{"preset": ["plain", "cosoco"]}], timeout=20)
    cosoco, plain = query(
        results,
        "SELECT failures, cpu_time, output FROM runs LEFT JOIN outputs USING (run_id) "
        "ORDER BY runs.algorithm",
    )
    conflicts = re.findall(r"c conflicts\s*:\s*(\d+)", cosoco["output"])[-1]
    ours, theirs = plain["failures"] / plain["cpu_time"], int(conflicts) / cosoco["cpu_time"]
    print(f"\nplain: {ours:,.0f} failures/s. cosoco: {theirs:,.0f} conflicts/s.")
    return at_least(4, "plain's failures/s over cosoco's conflicts/s", ours / theirs)
