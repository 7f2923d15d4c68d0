"""Growth with size, and what a plug-in costs"""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Target, at_most, rb, show, submit

NEARLY_LINEAR = 15  # for ten times the size
EXAMPLE = Path(__file__).parents[1] / "examples" / "table_propagator.py"

BY_SIZE = """
SELECT algorithm, params.{}::INT AS size, median(cpu_time) AS seconds,
    median(peak_memory) / 1e6 AS MB, bool_and(solved) AS solved
FROM scored GROUP BY ALL ORDER BY ALL
"""


def measure(folder: Path) -> Iterator[Target]:
    wide = {"generator": "rb", "arity": 20, "variables": 20, "domain": 10, "constraints": 1}
    submit(folder / "wide", [wide | {"conflicts": [10**5, 10**6]}], [{"table": "str-n"}], seeds=5)
    small, large = show(folder / "wide", BY_SIZE.format("conflicts"))
    for unit in ("seconds", "MB"):
        name = f"str-n at arity 20, on 10× the tuples: growth in {unit}"
        yield at_most(NEARLY_LINEAR, name, large[unit] / small[unit])

    tree_like = {"generator": "tree-like", "variables": [1000, 10_000], "domain": 3, "width": 2}
    tree_like |= {"tightness": 0.3, "forced": True, "count": 3}
    submit(
        folder / "trees",
        [tree_like],
        [{"search": "decompose", "decomposition": "tree"}],
        goal="all",
    )
    small, large = show(folder / "trees", BY_SIZE.format("variables"))
    name = "decompose at width 2, on 10× the variables: growth in seconds"
    yield at_most(NEARLY_LINEAR, name, large["seconds"] / small["seconds"])

    twins = [{"name": "{table}", "table": ["str", "my-str"], "variable": "dom/ddeg"}]
    instances = [{**rb(3, 24, 10, 80, 0.5), "count": 4}]
    submit(folder / "plugin", instances, twins, plugins=[str(EXAMPLE)])
    plugin, built_in = show(folder / "plugin", "SELECT algorithm, par2 FROM summary ORDER BY 1")
    yield at_most(1.2, "The example plug-in's time over str's", plugin["par2"] / built_in["par2"])
