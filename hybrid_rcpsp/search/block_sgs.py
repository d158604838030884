"""The paper's own back end of N_A: reschedule a block by random priority lists, around all other activities.

Times run in the direction of the move, so that "earliest" in BACKWARD is the paper's "latest".
"""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.chance import uniform
from hybrid_rcpsp.kernels.jit import inlined, step
from hybrid_rcpsp.kernels.layout import FORWARD, NEVER, Packed, Workspace
from hybrid_rcpsp.kernels.ledger import count_pass, spent
from hybrid_rcpsp.kernels.ordering import order_of
from hybrid_rcpsp.kernels.precedence import predecessors, ready_time, successors
from hybrid_rcpsp.search.block import Block

# Resources that find no column within this size are left to the shift that follows, which checks them all.
_MAX_CELLS = 2**22
_FIRST = np.uint32(0)


class Timeline(NamedTuple):
    """The load of the resources that the block uses: a linked list of segments, so in any unit of time."""

    begins: np.ndarray  # [segment]; segment 0 is the first, and segment 1 lies beyond all time
    following: np.ndarray  # [segment]
    load: np.ndarray  # [segment, column]; column 0 takes the load that is not tracked
    column: np.ndarray  # [resource]
    sizes: np.ndarray  # the segments and the columns in use


class Rescheduler(NamedTuple):
    timeline: Timeline
    finish: np.ndarray
    deadline: np.ndarray  # [activity]: LFT
    waiting: np.ndarray
    eligible: np.ndarray
    order: np.ndarray


def new_rescheduler(project: Packed) -> Rescheduler:
    size, resources = len(project.duration), len(project.capacity)
    segments = 2 * size + 2
    timeline = Timeline(
        np.zeros(segments, np.int64),
        np.zeros(segments, np.uint32),
        np.zeros((segments, 1 + min(resources, max(4, _MAX_CELLS // segments))), np.int64),
        np.zeros(resources, np.uint32),
        np.zeros(2, np.int64),
    )
    times, lists = np.zeros((2, size), np.int64), np.zeros((3, size), np.uint32)
    return Rescheduler(timeline, *times, *lists)


@step
def reschedule_block(
    project: Packed,
    work: Workspace,
    space: Rescheduler,
    direction: int,
    block: Block,
    size: int,
    weight: np.ndarray,
    lists: int,
    starts: np.ndarray,
    makespan: int,
) -> bool:
    """Try up to `lists` priority lists, each a counted pass, and return whether one fitted the windows.

    If none did, the activities that found no room in the last are left at the ends of their windows: `starts`
    is then no schedule, only an order for the serial decoder.
    """
    order_of(project, work, direction, starts, makespan, space.order)
    fitted = False
    for _ in range(lists):
        for activity in range(len(starts)):
            ends = starts[activity] + project.duration[activity]
            space.finish[activity] = ends if direction == FORWARD else makespan - starts[activity]
        opens, closes = _set_windows(project, space, direction, block, makespan)
        _book_outside(project, space, block, size, opens, closes)
        fitted = _place_block(project, work, space, direction, block, size, weight)
        count_pass(work)
        if fitted or spent(work):
            break
    for activity in block.members[:size]:
        begins = space.finish[activity] - project.duration[activity]
        starts[activity] = begins if direction == FORWARD else makespan - space.finish[activity]
    return fitted


@inlined
def _set_windows(
    project: Packed, space: Rescheduler, direction: int, block: Block, makespan: int
) -> tuple[int, int]:
    """Set each member's LFT: the least start of its successors. Return the span of all windows."""
    opens, closes, other = NEVER, 0, 1 - direction
    for position in range(len(space.order) - 1, -1, -1):
        activity = space.order[position]
        if not block.inside[activity]:
            continue
        deadline = makespan - project.release[other, activity]
        for arc in range(project.first[other, activity], project.first[other, activity + 1]):
            after = project.before[other, arc]
            ends = space.deadline[after] if block.inside[after] else space.finish[after]
            deadline = min(deadline, ends - project.duration[after] - project.gap[other, arc])
        space.deadline[activity], closes = deadline, max(closes, deadline)
    for activity in space.order:
        if block.inside[activity]:
            earliest = ready_time(project, direction, activity, space.finish)
            space.finish[activity], opens = earliest + project.duration[activity], min(opens, earliest)
    return opens, closes


@inlined
def _book_outside(
    project: Packed, space: Rescheduler, block: Block, size: int, opens: int, closes: int
) -> None:
    line = space.timeline
    for resource in range(len(line.column)):
        line.column[resource] = 0
    columns = 1
    for activity in block.members[:size]:
        for resource in project.resource[project.first_use[activity] : project.first_use[activity + 1]]:
            if line.column[resource] == 0 and columns < line.load.shape[1]:
                line.column[resource] = columns
                columns += 1
    for column in range(columns):
        line.load[0, column] = 0
    line.begins[0], line.begins[1], line.following[0] = opens, NEVER, 1
    line.sizes[0], line.sizes[1] = 2, columns
    segment = _FIRST
    for activity in space.order:
        begin = max(opens, space.finish[activity] - project.duration[activity])
        end = min(closes, space.finish[activity])
        if begin < end and not block.inside[activity]:
            segment = _book(
                project, line, activity, segment if line.begins[segment] <= begin else _FIRST, begin, end
            )


@inlined
def _place_block(
    project: Packed,
    work: Workspace,
    space: Rescheduler,
    direction: int,
    block: Block,
    size: int,
    weight: np.ndarray,
) -> bool:
    """Draw the list and decode it at once. Heavier activities tend to come first."""
    waiting, eligible, count, fitted = space.waiting, space.eligible, 0, True
    for activity in block.members[:size]:
        waiting[activity] = 0
        for before in predecessors(project, direction, activity):
            waiting[activity] += block.inside[before]
        if waiting[activity] == 0:
            eligible[count] = activity
            count += 1
    while count:
        chosen, highest = 0, -1.0
        for index in range(count):
            ticket = weight[eligible[index]] * uniform(work.rng)
            if ticket > highest:
                chosen, highest = index, ticket
        activity, count = eligible[chosen], count - 1
        eligible[chosen] = eligible[count]
        fitted &= _place(project, space, direction, activity)
        for after in successors(project, direction, activity):
            if block.inside[after]:
                waiting[after] -= 1
                if waiting[after] == 0:
                    eligible[count] = after
                    count += 1
    return fitted


@inlined
def _place(project: Packed, space: Rescheduler, direction: int, activity: int) -> bool:
    """Start the activity as early as it fits, and return whether that is within its window."""
    line, length, deadline = space.timeline, project.duration[activity], space.deadline[activity]
    start = ready_time(project, direction, activity, space.finish)
    segment = first = _covering(line, _FIRST, start)
    while line.begins[segment] < start + length <= deadline:
        enough = True
        for use in range(project.first_use[activity], project.first_use[activity + 1]):
            resource = project.resource[use]
            room, column = project.capacity[resource] - project.amount[use], line.column[resource]
            enough &= (column == 0) | (line.load[segment, column] <= room)
        segment = line.following[segment]
        if not enough:
            start, first = line.begins[segment], segment
    space.finish[activity] = min(start + length, deadline)
    if length and start + length <= deadline:
        _book(project, line, activity, first, start, start + length)
    return start + length <= deadline


@inlined
def _covering(line: Timeline, segment: np.uint32, time: int) -> np.uint32:
    """The segment that holds the time, looking on from this one."""
    found = segment
    while line.begins[line.following[found]] <= time:
        found = line.following[found]
    return found


@inlined
def _split(line: Timeline, segment: np.uint32, time: int) -> np.uint32:
    """The segment that begins at the time, made if there is none."""
    found = _covering(line, segment, time)
    if line.begins[found] == time:
        return found
    new = np.uint32(line.sizes[0])
    line.sizes[0] += 1
    line.begins[new], line.following[new], line.following[found] = time, line.following[found], new
    for column in range(line.sizes[1]):
        line.load[new, column] = line.load[found, column]
    return new


@step
def _book(
    project: Packed, line: Timeline, activity: int, segment: np.uint32, begin: int, end: int
) -> np.uint32:
    """Add the activity's demands to [begin, end), and return the first segment of that."""
    first = current = _split(line, segment, begin)
    beyond = _split(line, first, end)
    while current != beyond:
        for use in range(project.first_use[activity], project.first_use[activity + 1]):
            line.load[current, line.column[project.resource[use]]] += project.amount[use]
        current = line.following[current]
    return first
