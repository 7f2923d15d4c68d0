"""Paired statistics. Each takes one logarithm of a ratio for each instance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LEVEL = 0.05
RESAMPLES = 2000
LARGEST_RESAMPLE = 1000


class Ratio(NamedTuple):
    mean: float | None
    low: float | None
    high: float | None


class Test(NamedTuple):
    p: float | None
    direction: int
    """The sign of the sum of the signed ranks."""


def mean_ratio(logs: Floats) -> Ratio:
    """The geometric mean with a 95% percentile bootstrap interval, the same at every call.

    A large sample is resampled m out of n, and the spread is scaled back to n.
    """
    if len(logs) < 2:
        return Ratio(math.exp(logs[0]) if len(logs) else None, None, None)
    size, mean = min(len(logs), LARGEST_RESAMPLE), logs.mean()
    draws = np.random.default_rng(0).integers(len(logs), size=(RESAMPLES, size), dtype=np.int32)
    ends = np.quantile(np.sort(logs)[draws].mean(axis=1), [LEVEL / 2, 1 - LEVEL / 2])
    low, high = np.exp(mean + (ends - mean) * math.sqrt(size / len(logs))).tolist()
    return Ratio(math.exp(mean), low, high)


def signed_rank_test(logs: Floats) -> Test:
    """Wilcoxon's, two-sided. Instances with no difference are dropped, as he did."""
    differences = logs[logs != 0]
    if len(differences) < 2:
        return Test(1.0 if len(logs) else None, int(np.sign(differences.sum())))
    from scipy.stats import rankdata, wilcoxon

    balance = np.sign(differences) @ rankdata(np.abs(differences))
    return Test(float(wilcoxon(differences).pvalue), int(np.sign(balance)))


def holm(p_values: Sequence[float | None], tests: int | None = None) -> list[float | None]:
    """Holm's adjusted p-values. If `tests` is more than those given, the others count as 1."""
    ranked = sorted((p, k) for k, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    largest = 0.0
    for rank, (p, k) in enumerate(ranked):
        adjusted[k] = largest = max(largest, min(1.0, ((tests or len(ranked)) - rank) * p))
    return adjusted
