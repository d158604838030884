"""The population, and the rule by which its members survive: each keeps a distance from all better ones."""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined, step
from hybrid_rcpsp.kernels.lanes import LANES, byte_distance
from hybrid_rcpsp.kernels.layout import NEVER
from hybrid_rcpsp.kernels.packing import aligned_zeros

# The columns of Population.facts. A row fills a cache line, so threads that breed do not share one.
MAKESPAN, BORN, SIDE, PASSES, SPACED = range(5)
_FACTS = 8


class Population(NamedTuple):
    """Each array has a row for each slot. `ranking` lists the slots: survivors, best first, then children."""

    ranking: np.ndarray
    # SIDE is the direction in which the schedule is justified. SPACED: it kept its distance last time.
    facts: np.ndarray
    starts: np.ndarray
    orders: np.ndarray  # [slot, direction]
    marks: np.ndarray  # the starts, scaled to bytes, between which distances are measured
    scratch: np.ndarray  # [2, slots]


def new_population(slots: int, size: int) -> Population:
    return Population(
        ranking=np.arange(slots),
        facts=aligned_zeros((slots, _FACTS), np.int64),
        starts=aligned_zeros((slots, size), np.int64),
        orders=aligned_zeros((slots, 2, size), np.uint32),
        marks=aligned_zeros((slots, -(-size // (2 * LANES)) * 2 * LANES), np.uint8),
        scratch=aligned_zeros((2, slots), np.int64),
    )


@inlined
def distance(marks: np.ndarray, one: int, other: int) -> int:
    width, total = marks.shape[1], 0
    for offset in range(0, width, 2 * LANES):
        total += byte_distance(marks, one * width + offset, other * width + offset)
    return total


@inlined
def _rank(ranking: np.ndarray, facts: np.ndarray, count: int) -> None:
    """Shortest first, and newest first on ties. Most of the list is in order already."""
    for index in range(1, count):
        slot, place = ranking[index], index
        key = facts[slot, MAKESPAN], -facts[slot, BORN]
        while place and key < (facts[ranking[place - 1], MAKESPAN], -facts[ranking[place - 1], BORN]):
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = slot


@step
def survive(population: Population, count: int, survivors: int, spacing: float) -> int:
    """Rank the first `count`, those too near a better one last. Return the makespan a child must meet."""
    ranking, facts = population.ranking, population.facts
    newcomers, crowded = population.scratch[0], population.scratch[1]
    _rank(ranking, facts, count)
    kept = new = rejected = 0
    for index in range(count):
        slot = ranking[index]
        spaced = kept < survivors and facts[slot, MAKESPAN] < NEVER
        if spaced:
            # The spacing only shrinks, so two that were far enough apart still are.
            for rival in newcomers[:new] if facts[slot, SPACED] else ranking[:kept]:
                if distance(population.marks, slot, rival) <= spacing:
                    spaced = False
                    break
        if spaced:
            ranking[kept], newcomers[new] = slot, slot
            kept += 1
            new += 1 - facts[slot, SPACED]
        else:
            crowded[rejected] = slot
            rejected += 1
        if facts[slot, SPACED] != spaced:
            facts[slot, SPACED] = spaced
    for index in range(rejected):
        ranking[kept + index] = crowded[index]
    return facts[ranking[kept - 1], MAKESPAN] if kept == survivors else NEVER
