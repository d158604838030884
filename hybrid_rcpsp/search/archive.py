"""A set of the vectors seen so far, kept as 64-bit fingerprints. When it is crowded it forgets some."""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.jit import step

_PROBES = 32
_MAX_SLOTS = 2**22


class Archive(NamedTuple):
    keys: np.ndarray  # a random odd word for each place in a vector
    slots: np.ndarray  # a power of two, and room to probe past the last; zero where free


def new_archive(rng: np.random.Generator, length: int, entries: int) -> Archive:
    slots = min(_MAX_SLOTS, 1 << (3 * entries).bit_length())
    keys = rng.integers(2**64, size=length, dtype=np.uint64) | np.uint64(1)
    return Archive(keys, np.zeros(slots + _PROBES, np.uint64))


@step
def is_new(archive: Archive, vector: np.ndarray) -> bool:
    """Whether the archive lacked this vector, which it now has."""
    fingerprint = np.uint64(1)
    for index in range(len(vector)):
        fingerprint += archive.keys[index] * np.uint64(vector[index])
    home = int(np.int64(fingerprint >> np.uint64(40))) & (len(archive.slots) - _PROBES - 1)
    for slot in range(home, home + _PROBES):
        if archive.slots[slot] == fingerprint:
            return False
        if archive.slots[slot] == 0:
            home = slot
            break
    archive.slots[home] = fingerprint
    return True
