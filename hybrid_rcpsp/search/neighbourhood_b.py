"""Neighbourhood N_B (Goncharov, section 6): reorder a block by the parallel scheme, which at each moment
starts the set of activities that a GRASP finds for the knapsack problem (9) to (11).
"""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.chance import below
from hybrid_rcpsp.kernels.jit import inlined, step
from hybrid_rcpsp.kernels.layout import FORWARD, NEVER, Packed, Workspace
from hybrid_rcpsp.kernels.memory import copy, fill
from hybrid_rcpsp.kernels.parallel import fits, take
from hybrid_rcpsp.kernels.precedence import predecessors, ready_time, successors
from hybrid_rcpsp.search.block import Block


class Knapsack(NamedTuple):
    """The parallel scheme's state. Times run in the direction of the list."""

    finish: np.ndarray
    ready: np.ndarray
    free: np.ndarray  # [resource]
    waiting: np.ndarray
    pending: np.ndarray  # the block's activities whose predecessors are all placed
    running: np.ndarray
    items: np.ndarray  # E_t
    packed: np.ndarray
    best: np.ndarray


class Grasp(NamedTuple):
    constructions: int
    greed: float  # 1 always takes the heaviest activity that fits, and 0 any


def new_knapsack(project: Packed) -> Knapsack:
    size = len(project.duration)
    finish, ready = np.zeros((2, size), np.int64)
    return Knapsack(finish, ready, np.zeros_like(project.capacity), *np.zeros((6, size), np.uint32))


@step
def holds_predecessor(project: Packed, direction: int, block: Block) -> bool:
    """A block with a predecessor of its core counts as empty."""
    found = False
    for before in predecessors(project, direction, block.members[0]):
        found |= block.inside[before] != 0
    return found


@step
def reorder_block(
    project: Packed,
    work: Workspace,
    space: Knapsack,
    direction: int,
    block: Block,
    weight: np.ndarray,
    grasp: Grasp,
    starts: np.ndarray,
    makespan: int,
    order: np.ndarray,
) -> bool:
    """Turn the schedule's list L = A1, block, A2 into L', and return whether it differs.

    Activities that L has between the block's members join the block. A1 keeps its times.
    """
    begin, end = 0, len(order)
    while not block.inside[order[begin]]:
        begin += 1
    while not block.inside[order[end - 1]]:
        end -= 1
    for activity in range(len(order)):
        ends = starts[activity] + project.duration[activity]
        space.finish[activity] = ends if direction == FORWARD else makespan - starts[activity]
    now = space.finish[order[begin]] - project.duration[order[begin]]
    copy(project.capacity, space.free)
    active = 0
    for activity in order[:begin]:
        if space.finish[activity] - project.duration[activity] <= now < space.finish[activity]:
            take(project, activity, space.free, 1)
            space.running[active] = activity
            active += 1
    pending = _open_block(project, space, direction, order[begin:end])
    changed = False
    while begin < end:
        started = solve_knapsack(project, work, space, _eligible(project, space, pending, now), weight, grasp)
        for activity in space.best[:started]:
            changed |= space.finish[activity] != now + project.duration[activity]
            order[begin], space.running[active] = activity, activity
            begin, active = begin + 1, active + 1
            pending = _start(project, space, direction, activity, pending, now)
        now, active = _next_moment(project, space, pending, active, now, started)
    return changed


@inlined
def _open_block(project: Packed, space: Knapsack, direction: int, members: np.ndarray) -> int:
    """`waiting` is one more than a member's unplaced predecessors, and zero outside the block."""
    fill(space.waiting, 0)
    pending = 0
    for activity in members:
        waiting = 1
        for before in predecessors(project, direction, activity):
            waiting += space.waiting[before] != 0
        space.waiting[activity] = waiting
        if waiting == 1:
            space.pending[pending] = activity
            space.ready[activity] = ready_time(project, direction, activity, space.finish)
            pending += 1
    return pending


@inlined
def _eligible(project: Packed, space: Knapsack, pending: int, now: int) -> int:
    count = 0
    for activity in space.pending[:pending]:
        if space.ready[activity] <= now and fits(project, activity, space.free):
            space.items[count] = activity
            count += 1
    return count


@step
def solve_knapsack(
    project: Packed, work: Workspace, space: Knapsack, count: int, weight: np.ndarray, grasp: Grasp
) -> int:
    """Put in `best` the heaviest of some randomised greedy packings of items[:count], and return its size."""
    size, heaviest = 0, -1.0
    for _ in range(grasp.constructions):
        copy(space.items[:count], space.packed)
        taken, left, total = 0, count, 0.0
        while taken < left:
            chosen = taken + _draw_candidate(work, space.packed[taken:left], weight, grasp.greed)
            activity = space.packed[chosen]
            space.packed[chosen], space.packed[taken] = space.packed[taken], activity
            take(project, activity, space.free, 1)
            taken, total = taken + 1, total + weight[activity]
            for index in range(left - 1, taken - 1, -1):
                if not fits(project, space.packed[index], space.free):
                    left -= 1
                    space.packed[index] = space.packed[left]
        for activity in space.packed[:taken]:
            take(project, activity, space.free, -1)
        if total > heaviest:
            size, heaviest = taken, total
            copy(space.packed[:taken], space.best)
        if taken == count:
            break
    return size


@inlined
def _draw_candidate(work: Workspace, items: np.ndarray, weight: np.ndarray, greed: float) -> int:
    """Any of the restricted candidate list: the items in the top (1 - greed) of the range of weights."""
    lightest = heaviest = weight[items[0]]
    for activity in items:
        lightest, heaviest = min(lightest, weight[activity]), max(heaviest, weight[activity])
    least = min(heaviest, lightest + greed * (heaviest - lightest))
    while True:
        index = below(work.rng, len(items))
        if weight[items[index]] >= least:
            return index


@inlined
def _start(project: Packed, space: Knapsack, direction: int, activity: int, pending: int, now: int) -> int:
    take(project, activity, space.free, 1)
    space.finish[activity] = now + project.duration[activity]
    index = 0
    while space.pending[index] != activity:
        index += 1
    pending -= 1
    space.pending[index] = space.pending[pending]
    for after in successors(project, direction, activity):
        if space.waiting[after] > 1:
            space.waiting[after] -= 1
            if space.waiting[after] == 1:
                space.pending[pending] = after
                space.ready[after] = ready_time(project, direction, after, space.finish)
                pending += 1
    return pending


@inlined
def _next_moment(
    project: Packed, space: Knapsack, pending: int, active: int, now: int, started: int
) -> tuple[int, int]:
    """Move on to the next finish or ready time, and release what has finished by then."""
    soonest = NEVER
    for activity in space.pending[:pending]:
        if space.ready[activity] > now:
            soonest = min(soonest, space.ready[activity])
        elif started and fits(project, activity, space.free):  # one that the last start made eligible
            soonest = now
    for activity in space.running[:active]:
        soonest = min(soonest, space.finish[activity])
    for index in range(active - 1, -1, -1):
        if space.finish[space.running[index]] <= soonest:
            take(project, space.running[index], space.free, -1)
            active -= 1
            space.running[index] = space.running[active]
    return soonest, active
