"""Cliques of a graph."""

from collections.abc import Iterator, Mapping


def covering_cliques(rivals: Mapping[int, int]) -> Iterator[list[int]]:
    """Maximal ones, which between them have every edge. `rivals` has a bit for each neighbour."""
    uncovered = dict(rivals)
    for i, own in rivals.items():
        while uncovered[i]:
            clique, candidates = [i], own
            while candidates:
                clique.append((candidates & uncovered[i] or candidates).bit_length() - 1)
                candidates &= rivals[clique[-1]]
            others = ~sum(1 << j for j in clique)
            for j in clique:
                uncovered[j] &= others
            yield clique
