"""Every algorithm against one, and the conclusion that follows."""

import math

import numpy as np

from cspbench.report.results import Results, Row
from cspbench.report.statistics import LEVEL, holm, mean_ratio, signed_rank_test
from cspbench.report.table import counted, show

MOST_NAMED = 4

_PAIRS = """
SELECT position, ln(speedup) AS log, solved, baseline_solved
FROM pairs JOIN planned_algorithms USING (algorithm) WHERE baseline = ? ORDER BY position
"""
_RANKING = """
SELECT algorithm, count(*) AS instances, sum(runs)::BIGINT AS runs,
    sum(p.solved_runs)::BIGINT AS solved, avg(p.par2) AS par2
FROM per_instance AS p JOIN instances AS i USING (instance, family)
WHERE i.complete GROUP BY algorithm ORDER BY par2, algorithm
"""


def compare(results: Results, baseline: str, tests: int | None = None) -> list[Row]:
    """The speed-up covers what both solved. The test is on PAR2, so it covers timeouts too."""
    pairs = results.connection.execute(_PAIRS, [baseline]).fetchnumpy()
    starts = np.searchsorted(pairs["position"], range(len(results.algorithms) + 1))
    rows: list[Row] = []
    for k, algorithm in enumerate(results.algorithms):
        if algorithm == baseline:
            continue
        logs, ours, theirs = (
            np.asarray(pairs[name][starts[k] : starts[k + 1]])
            for name in ("log", "solved", "baseline_solved")
        )
        both = logs[ours & theirs]
        ratio, test = mean_ratio(both), signed_rank_test(logs)
        rows.append(
            {
                "algorithm": algorithm,
                "baseline": baseline,
                "speedup": ratio.mean,
                "low": ratio.low,
                "high": ratio.high,
                "instances": len(both),
                "left_out": len(results.plan.instances) - len(both),
                "only_algorithm": int((ours & ~theirs).sum()),
                "only_baseline": int((theirs & ~ours).sum()),
                "p_raw": test.p,
                "verdict": "better" if test.direction > 0 else "worse",
            }
        )
    for row, p in zip(rows, holm([row["p_raw"] for row in rows], tests), strict=True):
        row["p"] = p
        if p is None or p >= LEVEL:
            row["verdict"] = "not shown"
    return rows


def conclude(results: Results) -> list[str]:
    """A headline, and the sentences that back it."""
    ranking = results.rows(_RANKING)
    if not ranking:
        return ["No instance has all of its runs yet, so there is nothing to conclude."]
    first = ranking[0]
    leader, runs = first["algorithm"], counted(first["runs"], "run")
    scope = f"on {counted(first['instances'], 'instance')}"
    if left_out := len(results.plan.instances) - first["instances"]:
        scope += f" ({left_out:,} more left out for missing runs)"
    if not any(row["solved"] for row in ranking):
        return [f"No run was solved within {results.timeout:g} s, {scope}."]
    score = f"{first['solved']:,} of {runs} {scope}, with a PAR2 of {show(first['par2'])} s"
    if len(ranking) == 1:
        return [f"{leader} solved {score}."]

    second = ranking[1]
    # The leader was picked after the fact, so the correction counts every pair.
    rivals = {r["algorithm"]: r for r in compare(results, leader, math.comb(len(ranking), 2))}
    level = [r["algorithm"] for r in ranking[1:] if rivals[r["algorithm"]]["verdict"] != "worse"]
    if level:
        headline = f"{leader} has the lowest PAR2, but is not shown to beat {_named(level)}."
    else:
        others = second["algorithm"] if len(ranking) == 2 else f"the other {len(rivals)} algorithms"
        headline = f"{leader} has the lowest PAR2, and is significantly ahead of {others}."
    sentences = [
        headline,
        f"It solved {score}. Next comes {second['algorithm']}, with {second['solved']:,} solved "
        f"and {show(second['par2'])} s.",
    ]
    if (pair := rivals[second["algorithm"]])["low"] is not None:
        sentences.append(
            f"On the {pair['instances']:,} instances that both solved, {leader} is "
            f"{show(1 / pair['speedup'])} times as fast (95% interval {show(1 / pair['high'])} to "
            f"{show(1 / pair['low'])})."
        )
    return sentences


def _named(names: list[str]) -> str:
    if len(names) > MOST_NAMED:
        names = [*names[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1} others"]
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
