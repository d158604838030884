"""The parallel schedule generation scheme.

Time only moves on, so no activity is placed before one that is already there. The capacity that is free
now is then all that it needs to know, whatever the unit of time.
"""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined, kernel, step
from hybrid_rcpsp.kernels.layout import NEVER, Packed, Workspace
from hybrid_rcpsp.kernels.ledger import count_pass, record
from hybrid_rcpsp.kernels.memory import call_at, copy
from hybrid_rcpsp.kernels.precedence import open_sources, ready_time, successors
from hybrid_rcpsp.kernels.serial import finish_to_starts


@inlined
def fits(project: Packed, activity: int, free: np.ndarray) -> bool:
    enough = True
    for use in range(project.first_use[activity], project.first_use[activity + 1]):
        enough &= project.amount[use] <= free[project.resource[use]]
    return enough


@inlined
def take(project: Packed, activity: int, free: np.ndarray, sign: int) -> None:
    """Take the activity's demands from `free`, or with a sign of -1 give them back."""
    for use in range(project.first_use[activity], project.first_use[activity + 1]):
        free[project.resource[use]] -= sign * project.amount[use]


@inlined
def _enqueue(queue: np.ndarray, begin: int, end: int, position: int) -> None:
    """Insert into the sorted queue[begin:end]."""
    while end > begin and queue[end - 1] > position:
        queue[end] = queue[end - 1]
        end -= 1
    queue[end] = position


@kernel
def place_parallel(
    project: Packed, work: Workspace, direction: int, order: np.ndarray, finish: np.ndarray
) -> int:
    """The scheme for any project. `word_profile` has a faster one for some."""
    ready, free = work.times[1], work.times[2]
    position, waiting, queue, running = work.lists[0], work.lists[1], work.lists[2], work.lists[3]
    copy(project.capacity, free)
    open_sources(project, direction, waiting, queue)
    queued = active = now = last = 0
    for index in range(len(order)):
        activity = order[index]
        position[activity] = index
        if waiting[activity] == 0:
            queue[queued], ready[activity] = index, project.release[direction, activity]
            queued += 1
    while queued:
        soonest, kept, index = NEVER, 0, 0
        while index < queued:
            activity = order[queue[index]]
            index += 1
            if ready[activity] > now or not fits(project, activity, free):
                queue[kept] = queue[index - 1]
                kept += 1
                soonest = min(soonest, ready[activity] if ready[activity] > now else NEVER)
                continue
            finish[activity] = now + project.duration[activity]
            last = max(last, finish[activity])
            if project.duration[activity]:
                take(project, activity, free, 1)
                running[active] = activity
                active += 1
            for after in successors(project, direction, activity):
                waiting[after] -= 1
                if waiting[after] == 0:
                    # It comes later in the list, so this same sweep still reaches it.
                    ready[after] = ready_time(project, direction, after, finish)
                    _enqueue(queue, index, queued, position[after])
                    queued += 1
        queued = kept
        for index in range(active):
            soonest = min(soonest, finish[running[index]])
        now = soonest
        for index in range(active - 1, -1, -1):
            if finish[running[index]] <= now:
                take(project, running[index], free, -1)
                active -= 1
                running[index] = running[active]
    return last


@step
def decode_parallel(
    project: Packed, work: Workspace, direction: int, order: np.ndarray, starts: np.ndarray
) -> int:
    """At each moment start all that can, in the list's order. Counts one schedule; returns the makespan."""
    finish = work.times[0]
    last = call_at(project.parallel_decoder, (project, work, np.int64(direction), order, finish))
    makespan = finish_to_starts(project, direction, finish, last, starts)
    if count_pass(work):
        record(work, starts, makespan)
    return makespan
