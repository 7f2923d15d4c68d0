"""The same algorithm on the same tree, beside ACE's"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Block, Target, at_least, in_corpus, rb, show, submit

IN_ACE = {"ct": "CT", "str2": "STR2", "str3": "STR3", "mddc": "CMDDO"}
STATIC_ORDER = "-rr= -varh=Lexico -r_c=2147483647 -lc=0 -ng=NO"

# Above a tightness of 0.5, Model RB lists supports, which is what ACE's algorithms filter.
UNSATISFIABLE = [rb(3, 23, 11, 68, 0.58), rb(5, 16, 6, 36, 0.57)]

TIMES = r"""
SELECT ours.family, ours.algorithm, ours.failures,
    replace(regexp_extract(output, 'd WRONG DECISIONS\s+([\d,]+)', 1), ',', '')::BIGINT AS "ACE's",
    ours.cpu_time AS seconds, ace.cpu_time AS "ACE's seconds", ace.cpu_time / ours.cpu_time AS ratio
FROM scored AS ours
JOIN scored AS ace ON ace.instance = ours.instance AND ace.algorithm = 'ace ' || ours.algorithm
JOIN outputs ON outputs.run_id = ace.run_id
ORDER BY ours.family, ours.algorithm
"""


def measure(folder: Path) -> Iterator[Target]:
    instances = [{**block, "family": "RB, arity {arity}"} for block in UNSATISFIABLE]
    crossword = in_corpus("xcsp3/crossword/Crossword-lex-vg-4-8.xml.xz")
    instances += [{"path": path} for path in crossword]
    algorithms: list[Block] = [{"name": "{table}", "table": list(IN_ACE), "variable": "lex"}]
    algorithms += [
        {"name": f"ace {ours}", "preset": "ace", "arguments": f"{STATIC_ORDER} -positive={theirs}"}
        for ours, theirs in IN_ACE.items()
    ]
    submit(folder / "static", instances, algorithms, timeout=300)
    rows = show(folder / "static", TIMES)
    for name in IN_ACE:
        worst = min(row["ratio"] for row in rows if row["algorithm"] == name)
        yield at_least(1, f"ACE's time over ours, at worst: {name}", worst)
