"""Counting schedules and keeping the best."""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined
from hybrid_rcpsp.kernels.layout import BEST, IMPROVEMENTS, LIMIT, TARGET, TRACE_LENGTH, USED, Workspace
from hybrid_rcpsp.kernels.memory import atomic_read, copy


@inlined
def spent(work: Workspace) -> bool:
    """Whether the search must end: no schedules or time are left, or the best meets a proved bound."""
    ledger = work.ledger
    return ledger[USED] >= ledger[LIMIT] or ledger[BEST] <= ledger[TARGET] or atomic_read(work.stop, 0) != 0


@inlined
def count_pass(work: Workspace) -> bool:
    """Count a decoding pass. Past the limit, return False: what that pass found must not be recorded."""
    if work.ledger[USED] >= work.ledger[LIMIT]:
        return False
    work.ledger[USED] += 1
    return True


@inlined
def record(work: Workspace, starts: np.ndarray, makespan: int) -> None:
    """Keep a whole, feasible schedule if it is the shortest so far."""
    ledger = work.ledger
    if makespan < ledger[BEST]:
        copy(starts, work.best)
        entry = work.trace[ledger[IMPROVEMENTS] % TRACE_LENGTH]
        entry[0], entry[1] = ledger[USED], makespan
        ledger[BEST] = makespan
        ledger[IMPROVEMENTS] += 1
