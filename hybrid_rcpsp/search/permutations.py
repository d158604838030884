"""Steps on permutations that need not respect precedence."""

import numpy as np

from hybrid_rcpsp.kernels.chance import below
from hybrid_rcpsp.kernels.jit import inlined, step


@step
def random_permutation(rng: np.ndarray, order: np.ndarray) -> None:
    for index in range(len(order)):
        other = np.uint64(below(rng, index + 1))
        order[index] = order[other]
        order[other] = index


@inlined
def find_positions(order: np.ndarray, position: np.ndarray) -> None:
    for index in range(len(order)):
        position[order[index]] = index


@inlined
def two_cuts(rng: np.ndarray, size: int) -> tuple[int, int]:
    """The ends of a random section [begin, end) that is not empty."""
    one, other = below(rng, size), below(rng, size)
    return min(one, other), max(one, other) + 1
