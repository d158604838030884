"""The serial schedule generation scheme, and justification.

A schedule is always its start times in forward time, whichever direction built it. A list for BACKWARD
names successors before predecessors.
"""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined, step
from hybrid_rcpsp.kernels.layout import BACKWARD, FORWARD, Packed, Workspace
from hybrid_rcpsp.kernels.ledger import count_pass, record, spent
from hybrid_rcpsp.kernels.memory import call_at, copy
from hybrid_rcpsp.kernels.ordering import order_of


@inlined
def place(project: Packed, work: Workspace, direction: int, order: np.ndarray, finish: np.ndarray) -> int:
    """The bare scheme, also for the head of a list: set its finish times in that direction, return the last.

    The caller counts the pass. The arrays must be contiguous, of uint32 and int64.
    """
    return call_at(project.decoder, (project, np.int64(direction), order, work.profile, finish))


@inlined
def finish_to_starts(
    project: Packed, direction: int, finish: np.ndarray, last: int, starts: np.ndarray
) -> int:
    """Write the forward starts of a schedule built in that direction, and return its makespan."""
    if direction == FORWARD:
        for activity in range(len(starts)):
            starts[activity] = finish[activity] - project.duration[activity]
        return last
    makespan = last
    for activity in range(len(starts)):
        makespan = max(makespan, finish[activity] + project.release[FORWARD, activity])
    for activity in range(len(starts)):
        starts[activity] = makespan - finish[activity]
    return makespan


@step
def decode(project: Packed, work: Workspace, direction: int, order: np.ndarray, starts: np.ndarray) -> int:
    """Start each activity of the list as soon as it fits. Counts one schedule, and returns the makespan."""
    finish = work.times[0]
    makespan = finish_to_starts(
        project, direction, finish, place(project, work, direction, order, finish), starts
    )
    if count_pass(work):
        record(work, starts, makespan)
    return makespan


@step
def justify(project: Packed, work: Workspace, direction: int, starts: np.ndarray, makespan: int) -> int:
    """Push all activities left (FORWARD) or right (BACKWARD), in place. Counts one schedule.

    The schedule stays as it is if the budget is spent, or if overlapping links would make it longer.
    """
    if spent(work):
        return makespan
    order, pushed = work.lists[4], work.times[1][: len(starts)]
    order_of(project, work, direction, starts, makespan, order)
    length = decode(project, work, direction, order, pushed)
    if length > makespan:
        return makespan
    copy(pushed, starts)
    return length


@step
def justify_twice(project: Packed, work: Workspace, starts: np.ndarray, makespan: int) -> int:
    """Forward-backward improvement of a left-justified schedule. Counts two schedules."""
    return justify(project, work, FORWARD, starts, justify(project, work, BACKWARD, starts, makespan))
