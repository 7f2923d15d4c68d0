"""The columns that say which run a row is of."""

from cspbench.grid import keys
from cspbench.grid.algorithms import Algorithm
from cspbench.grid.instances import Instance
from cspbench.runner.job import Row


def labels(instance: Instance, algorithm: Algorithm, seed: int, goal: str) -> Row:
    instance_key = instance.key
    return {
        "run_id": keys.run_id(instance_key, algorithm.key, seed),
        "instance": instance.label,
        "family": instance.group.family,
        "params": instance.group.params,
        "algorithm": algorithm.name,
        "options": algorithm.options,
        "seed": seed,
        "goal": goal,
        "instance_key": instance_key,
        "algorithm_key": algorithm.key,
    }
