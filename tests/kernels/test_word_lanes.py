"""The operations on words, compiled for this processor and for lesser ones, against numpy."""

import multiprocessing
import platform

import numba
import numpy as np
import pytest
from llvmlite import binding

from hybrid_rcpsp.kernels.word_lanes import BLOCK, book_words, fitting_words


def book_and_test(profile, demand, begin, length, room):
    book_words(profile, BLOCK, demand, begin, length)
    return fitting_words(profile, BLOCK, room)


def disagreements():
    compiled, rng, wrong = numba.njit(book_and_test), np.random.default_rng(0), []
    for begin, length in np.ndindex(BLOCK, BLOCK + 1):
        load, demand = rng.integers(0, 200, (6 * BLOCK, 4), np.uint8), rng.integers(0, 56, 4, np.uint8)
        room, expected = rng.choice(np.array([0, 100, 180, 255, 255, 255], np.uint8), 4), load.copy()
        expected[BLOCK + begin : BLOCK + begin + length] += demand
        fitting = (expected[BLOCK : 5 * BLOCK] <= room).all(axis=1)
        words = [octets.view(np.uint32).ravel() for octets in (load, demand, room)]
        mask = compiled(words[0], words[1][0], begin, length, words[2][0])
        if (load != expected).any() or mask != sum(1 << int(bit) for bit in np.flatnonzero(fitting)):
            wrong.append((begin, length))
    return wrong


def test_on_this_processor():
    assert disagreements() == []


@pytest.mark.parametrize("features", ["+sse2", "+avx,+avx2"])
def test_on_a_lesser_processor(features, monkeypatch):
    if platform.machine() != "x86_64" or not binding.get_host_cpu_features().get("avx2"):
        pytest.skip("this processor cannot stand in for it")
    monkeypatch.setenv("NUMBA_CPU_NAME", "x86-64")
    monkeypatch.setenv("NUMBA_CPU_FEATURES", features)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(disagreements) == []
