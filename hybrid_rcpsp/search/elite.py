"""A population that keeps its shortest activity lists, and tournaments among them.

Admitting children one by one leaves the same survivors as sorting and trimming after the generation.
"""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.chance import below
from hybrid_rcpsp.kernels.jit import kernel, step
from hybrid_rcpsp.kernels.layout import NEVER
from hybrid_rcpsp.kernels.memory import copy
from hybrid_rcpsp.search.pacing import rows
from hybrid_rcpsp.search.run import Run


class Elite(NamedTuple):
    lists: np.ndarray
    ranking: np.ndarray  # [rank] = a row of `lists`
    makespans: np.ndarray  # [rank], ascending; NEVER where there is no one yet
    parents: np.ndarray  # copies, since a child may push its own parent out


def new_elite(run: Run, size: int, parents: int) -> Elite:
    return Elite(
        rows(run, size, np.uint32),
        np.arange(size, dtype=np.uint32),
        np.full(size, NEVER, np.int64),
        rows(run, parents, np.uint32),
    )


@step
def admit(elite: Elite, order: np.ndarray, makespan: int) -> None:
    """Take the place of the worst, unless it is shorter. Among equals the newest ranks first."""
    rank = len(elite.ranking) - 1
    if makespan > elite.makespans[rank]:
        return
    row = elite.ranking[rank]
    copy(order, elite.lists[row])
    while rank > 0 and elite.makespans[rank - 1] >= makespan:
        elite.ranking[rank], elite.makespans[rank] = elite.ranking[rank - 1], elite.makespans[rank - 1]
        rank -= 1
    elite.ranking[rank], elite.makespans[rank] = row, makespan


call_admit = kernel(admit)


@step
def select_by_tournament(elite: Elite, rng: np.ndarray, entrants: int) -> None:
    """Each parent is the best of so many random members."""
    members = len(elite.ranking)
    while members > 1 and elite.makespans[members - 1] == NEVER:
        members -= 1
    for parent in range(len(elite.parents)):
        winner = members
        for _ in range(entrants):
            winner = min(winner, below(rng, members))
        copy(elite.lists[elite.ranking[winner]], elite.parents[parent])
