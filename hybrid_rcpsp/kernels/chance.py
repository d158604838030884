"""Random numbers (SplitMix64) from a state of one word, which the caller owns."""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined


@inlined
def random_word(rng: np.ndarray) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    word = rng[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def below(rng: np.ndarray, limit: int) -> int:
    """An integer in [0, limit), for a limit up to 2**32."""
    return int(np.int64(((random_word(rng) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@inlined
def uniform(rng: np.ndarray) -> float:
    """A number in [0, 1)."""
    return float(np.int64(random_word(rng) >> np.uint64(11))) * 2.0**-53
