"""The generations of one round, bred by any number of threads.

The leader posts a brood, and every thread claims children from it one by one. A child's random numbers
depend only on its birth number, so the result is the same whoever breeds it, and however many help.
"""

import numpy as np

from hybrid_rcpsp.kernels.chance import random_word
from hybrid_rcpsp.kernels.jit import inlined, kernel, step
from hybrid_rcpsp.kernels.layout import LIMIT, NEVER, USED, Packed, Workspace
from hybrid_rcpsp.kernels.ledger import record, spent
from hybrid_rcpsp.kernels.lists import biased_order
from hybrid_rcpsp.kernels.memory import atomic_add, atomic_read, atomic_replace, yield_core
from hybrid_rcpsp.search.hybrid.breeding import Settings, cross, develop, settle
from hybrid_rcpsp.search.hybrid.population import (
    BORN,
    MAKESPAN,
    PASSES,
    SIDE,
    SPACED,
    Population,
    distance,
    survive,
)

# The entries of the board, in groups that each have a cache line. The first three count births.
CLAIMED, DONE, POSTED = 0, 8, 16
OVER, RANK_OF_BIRTH_0, BAR, ALLOWED_PASSES, GIVEN_MAKESPAN = range(17, 22)
FILLED, SPREAD, ROUND_USED = range(24, 27)
BOARD_SIZE = 32

_SPINS_BEFORE_YIELDING = 2000


@step
def _bear(
    project: Packed,
    work: Workspace,
    population: Population,
    settings: Settings,
    board: np.ndarray,
    birth: int,
) -> None:
    """The first population is sampled, but for a schedule that the round is given. The rest are bred."""
    slot = population.ranking[board[RANK_OF_BIRTH_0] + birth]
    facts, order, used = population.facts[slot], population.orders[slot, 0], work.ledger[USED]
    work.rng[0] = settings.seed + birth
    work.rng[0] = random_word(work.rng)
    work.ledger[LIMIT] = used + board[ALLOWED_PASSES]
    facts[BORN], facts[SPACED], facts[SIDE], facts[MAKESPAN] = birth, 0, 0, NEVER
    if birth == 0 and board[GIVEN_MAKESPAN] < NEVER:
        facts[MAKESPAN] = board[GIVEN_MAKESPAN]
    elif not spent(work):
        direction = birth & 1
        if birth < len(population.ranking):
            biased_order(project, work, direction, settings.tails[direction], order)
        else:
            direction = cross(project, work, population, settings, order)
        facts[MAKESPAN] = develop(project, work, population, settings, slot, direction, board[BAR])
    if facts[MAKESPAN] < NEVER:
        settle(project, work, population, settings, slot)
    facts[PASSES] = work.ledger[USED] - used


@inlined
def _post_brood(
    work: Workspace, population: Population, settings: Settings, board: np.ndarray, share: float
) -> int:
    """Let the fittest survive, and post as many births as the budget is sure to cover. Return how many."""
    slots, rank = len(population.ranking), board[FILLED]
    if board[POSTED] >= slots:
        if board[POSTED] == slots:
            for slot in range(1, slots):
                board[SPREAD] += distance(population.marks, slot, slot - 1)
        left = max(0.0, 1 - max(share, board[ROUND_USED] / settings.schedules))
        spacing = settings.spacing * board[SPREAD] / (slots - 1) * left**settings.decay
        board[BAR] = survive(population, rank, settings.survivors, spacing)
        rank = settings.survivors
    passes = min(settings.schedules - board[ROUND_USED], work.ledger[LIMIT] - work.ledger[USED])
    births = max(1, min(settings.brood, slots - rank, passes // 2))
    board[ALLOWED_PASSES], board[RANK_OF_BIRTH_0], board[FILLED] = (
        min(2, passes),
        rank - board[POSTED],
        rank + births,
    )
    atomic_add(board, POSTED, births)
    return births


@inlined
def _book_brood(work: Workspace, population: Population, board: np.ndarray, births: int) -> None:
    for slot in population.ranking[board[FILLED] - births : board[FILLED]]:
        work.ledger[USED] += population.facts[slot, PASSES]
        board[ROUND_USED] += population.facts[slot, PASSES]
        record(work, population.starts[slot], population.facts[slot, MAKESPAN])


@kernel
def breed(
    project: Packed,
    account: Workspace,
    work: Workspace,
    population: Population,
    settings: Settings,
    board: np.ndarray,
    until: int,
    share: float,
) -> None:
    """Breed with `work`, a workspace of this thread's own.

    The leader books all passes to `account`, and returns once the round has used `until` of them. `share`
    is how much of the round's time has gone. A helper passes an `until` of 0, and stays till it is OVER.
    """
    births = spins = 0
    while True:
        claimed = atomic_read(board, CLAIMED)
        if claimed < atomic_read(board, POSTED):
            if atomic_replace(board, CLAIMED, claimed, claimed + 1):
                _bear(project, work, population, settings, board, claimed)
                atomic_add(board, DONE, 1)
            spins = 0
        elif until and atomic_read(board, DONE) == claimed:
            _book_brood(account, population, board, births)
            if board[ROUND_USED] >= until or spent(account):
                return
            births = _post_brood(account, population, settings, board, share)
        elif atomic_read(board, OVER):
            return
        else:
            spins += 1
            if spins > _SPINS_BEFORE_YIELDING:
                yield_core()
