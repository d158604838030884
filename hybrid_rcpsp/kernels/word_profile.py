"""The decoders for projects whose demands fit one 32-bit word: a byte for each of four resources.

They are the fastest, and suit the usual benchmarks: plain links, small capacities and short durations. The
serial one keeps a word of load per period. Its loads and stores are aligned to blocks, so the processor can
forward a booking straight to the next test. The parallel one tests the demands of 64 activities at once.
"""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined, kernel
from hybrid_rcpsp.kernels.lanes import LANES, trailing_zeros
from hybrid_rcpsp.kernels.layout import Packed, Workspace
from hybrid_rcpsp.kernels.memory import fill
from hybrid_rcpsp.kernels.word_lanes import BLOCK, book_words, excess, fitting_words

_MAX_HORIZON = 2**24
_RING = 2 * BLOCK  # more periods than any activity lasts

# layout[direction, activity] holds its first predecessors, then these fields. _MORE is 0, or a further row
# that has predecessors in all fields but its own _MORE.
_NEAREST = 4
_DEMAND, _ROOM, _SHIFTS, _LENGTH, _MORE, _FIELDS = range(_NEAREST, _NEAREST + 6)


def suits(project: Packed, horizon: int) -> bool:
    return bool(
        len(project.capacity) <= 4
        and project.capacity.max(initial=0) <= 255
        and project.duration.max() <= BLOCK
        and horizon <= _MAX_HORIZON
        and not project.gap.any()
        and not project.release.any()
    )


def _predecessor_rows(project: Packed, direction: int) -> np.ndarray:
    size = len(project.duration)
    activities, first = np.arange(size), project.first[direction].astype(np.int64)
    counts = np.diff(first)
    further = np.maximum(0, -(-(counts - _NEAREST) // _MORE))
    owners, next_row = np.repeat(activities, further), size + np.cumsum(further) - further
    # An activity stands in for its own missing predecessors, so that the decoder need not branch.
    rows = np.repeat(np.concatenate([activities, owners])[:, None], _FIELDS, axis=1)
    rows[:size, _MORE] = np.where(further, next_row, 0)
    rows[size:, _MORE] = np.where(np.diff(owners, append=size), 0, np.arange(size, len(rows)) + 1)
    after = np.repeat(activities, counts)
    rank = np.arange(len(after)) - first[after]
    extra, column = np.divmod(rank - _NEAREST, _MORE)
    near = rank < _NEAREST
    rows[np.where(near, after, next_row[after] + extra), np.where(near, rank, column)] = project.before[
        direction
    ]
    return rows


def arrange(project: Packed, horizon: int) -> Packed:
    size = len(project.duration)
    forward, backward = (_predecessor_rows(project, direction) for direction in range(2))
    layout = np.zeros((2, max(len(forward), len(backward)), _FIELDS), np.uint32)
    layout[0, : len(forward)], layout[1, : len(backward)] = forward, backward
    layout[:, :size, _LENGTH] = project.duration
    activities = np.arange(size)
    demand = np.zeros((size, 4), np.int64)
    demand[np.repeat(activities, np.diff(project.first_use)), project.resource] = project.amount
    room = np.pad(project.capacity, (0, 4 - len(project.capacity))) - demand
    # Shifting a mask by each of these in turn, and ANDing, leaves the bits at which the whole duration fits.
    covered = np.minimum(np.maximum(project.duration, 1)[:, None], [1, 2, 4, 8, 16])
    for field, octets in ((_DEMAND, demand), (_ROOM, room), (_SHIFTS, np.diff(covered))):
        layout[:, :size, field] = octets @ (1 << np.arange(0, 32, 8))
    return project._replace(layout=layout, profile_bytes=4 * (horizon + 2 * LANES))


@inlined
def _latest_of_four(finish: np.ndarray, row: np.ndarray, at: int) -> int:
    return max(max(finish[row[at]], finish[row[at + 1]]), max(finish[row[at + 2]], finish[row[at + 3]]))


@inlined
def _ready_time(layout: np.ndarray, activity: int, finish: np.ndarray) -> int:
    """Whole rows at a time: a loop over single arcs mispredicts, or is compiled to slow gathers."""
    finish[activity] = 0
    ready, more = _latest_of_four(finish, layout[activity], 0), layout[activity, _MORE]
    while more:
        row = layout[more]
        ready, more = max(ready, _latest_of_four(finish, row, 0), _latest_of_four(finish, row, 4)), row[_MORE]
    return ready


@inlined
def _bit(position: int) -> np.uint64:
    return np.uint64(1) << (np.uint64(position) & np.uint64(LANES - 1))


@inlined
def _run_of_bits(begin: int, length: int) -> np.uint64:
    """The bits of a mask in a run that may begin or end outside it."""
    ones = _bit(length) - np.uint64(1)
    inside = ones << np.uint64(begin & (LANES - 1)) if begin >= 0 else ones >> np.uint64(-begin & (LANES - 1))
    return inside if -BLOCK < begin < LANES else np.uint64(0)


@kernel
def place(project: Packed, direction: int, order: np.ndarray, profile: np.ndarray, finish: np.ndarray) -> int:
    """Each activity is booked one step late, so that the next test need not wait for its start to be found.

    That test is made both without its demand and with it, and the two are spliced afterwards.
    """
    layout, makespan = project.layout[direction], 0
    start, length, demand = 0, 0, np.uint32(0)
    for activity in order:
        ready, record = _ready_time(layout, activity, finish), layout[activity]
        block, room, shifts = ready & -BLOCK, record[_ROOM], np.uint64(record[_SHIFTS])
        fits = fitting_words(profile, block, room) & (~np.uint64(0) << np.uint64(ready & (BLOCK - 1)))
        beside = fitting_words(profile, block, excess(room, demand)) * np.uint64(excess(demand, room) == 0)
        fits &= beside | ~_run_of_bits(start - block, length)
        book_words(profile, start & -BLOCK, demand, start & (BLOCK - 1), length)
        while True:
            for byte in range(4):
                fits &= fits >> ((shifts >> np.uint64(8 * byte)) & np.uint64(63))
            if fits:
                break
            block += LANES - BLOCK
            fits = fitting_words(profile, block, room)
        start = block + trailing_zeros(fits)
        length, demand = int(np.int64(record[_LENGTH])), record[_DEMAND]
        finish[activity] = start + length
        makespan = max(makespan, start + length)
    fill(profile[: makespan // 2 + 1], 0)
    return makespan


@inlined
def _release(
    project: Packed, work: Workspace, direction: int, activity: int, low: int, high: int
) -> tuple[int, int]:
    """Mark the successors that waited only for this activity as eligible, and widen the range of words."""
    position, waiting, eligible, other = work.lists[0], work.lists[1], work.bits, 1 - direction
    arc, end = project.first[other, activity], project.first[other, activity + 1]
    while arc < end:
        after = project.before[other, arc]
        left, word = waiting[after] - np.uint32(1), int(np.int64(position[after])) >> 6
        waiting[after] = left
        eligible[np.uint64(word)] |= _bit(position[after]) * np.uint64(left == 0)
        low, high = min(low, word), max(high, word if left == 0 else 0)
        arc += np.uint32(1)
    return low, high


@kernel
def place_parallel(
    project: Packed, work: Workspace, direction: int, order: np.ndarray, finish: np.ndarray
) -> int:
    layout, size = project.layout[direction], len(order)
    position, waiting, chain, demands = work.lists[0], work.lists[1], work.lists[2], work.lists[3]
    # Bit i of `eligible` stands for order[i]. ending[time % _RING] heads a chain of those that finish then.
    eligible, ending = work.bits, work.counts
    fill(eligible, 0)
    fill(ending[:_RING], size)
    low = high = 0  # the words outside these two are empty, which keeps a large project's time linear
    for index in range(size):
        activity = order[index]
        position[activity], demands[index] = index, layout[activity, _DEMAND]
        waiting[activity] = project.first[direction, activity + 1] - project.first[direction, activity]
        if waiting[activity] == 0:
            high = index >> 6
            eligible[high] |= _bit(index)
    free, now, events = np.int64(layout[0, _ROOM] + layout[0, _DEMAND]), 0, np.uint64(0)
    while True:
        word = low
        while word <= high:
            while True:
                startable = eligible[word] & fitting_words(demands, word * LANES, free)
                if not startable:
                    break
                index = word * LANES + trailing_zeros(startable)
                eligible[word] ^= _bit(index)
                activity = order[index]
                length = project.duration[activity]
                finish[activity] = now + length
                if length == 0:
                    low, high = _release(project, work, direction, activity, low, high)
                    continue
                free -= demands[index]
                slot = (now + length) & (_RING - 1)
                chain[activity], ending[slot] = ending[slot], activity
                events |= _bit(length)
            low, word = low + ((word == low) & (eligible[word] == 0)), word + 1
        if not events:
            return now
        wait = trailing_zeros(events)
        now, events = now + wait, (events >> np.uint64(wait)) ^ np.uint64(1)
        activity, ending[now & (_RING - 1)] = ending[now & (_RING - 1)], size
        while activity != size:
            free += layout[activity, _DEMAND]
            low, high = _release(project, work, direction, activity, low, high)
            activity = chain[activity]
