"""CreateBlock (Goncharov, section 6): the activities that overlap a core activity, or are nearest to it."""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.chance import below
from hybrid_rcpsp.kernels.jit import inlined, kernel, step
from hybrid_rcpsp.kernels.layout import NEVER, Packed, Workspace


class Block(NamedTuple):
    """The block is members[:size], and members[0] is its core."""

    members: np.ndarray
    inside: np.ndarray  # [activity]
    distance: np.ndarray  # [activity]: the least b that admits it


def new_block(activities: int) -> Block:
    return Block(
        np.arange(activities, dtype=np.uint32), np.zeros(activities, np.uint8), np.zeros(activities, np.int64)
    )


@step
def create_block(
    project: Packed, work: Workspace, starts: np.ndarray, core: int, size: int, block: Block
) -> int:
    """Choose `size` activities, or all if there are fewer, and return their number.

    The paper widens the interval by b = 0, 1, 2, ... Here b jumps to the next value that admits an activity.
    """
    members, inside, distance = block
    opens, closes = starts[core], starts[core] + project.duration[core]
    for activity in range(len(starts)):
        ends_before = opens - starts[activity] - project.duration[activity]
        distance[activity] = max(0, ends_before, starts[activity] - closes)
        inside[activity] = 0
    size = min(size, len(starts))
    members[0], inside[core], distance[core] = core, 1, NEVER
    count = width = 0
    while count + 1 < size:
        admitted, following = count + 1, NEVER
        for activity in range(len(starts)):
            if distance[activity] == width:
                members[admitted] = activity
                admitted += 1
            following = min(following, distance[activity] if distance[activity] > width else NEVER)
        while count + 1 < min(size, admitted):
            count += 1
            _swap(members, count, count + below(work.rng, admitted - count))
            inside[members[count]] = 1
        width = following
    return size


@inlined
def _swap(members: np.ndarray, one: int, other: int) -> None:
    members[one], members[other] = members[other], members[one]


call_create_block = kernel(create_block)
