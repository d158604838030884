"""What the arcs allow, in either direction of time."""

import numpy as np

from hybrid_rcpsp.kernels.jit import inlined, view
from hybrid_rcpsp.kernels.layout import Packed


@view
def predecessors(project: Packed, direction: int, activity: int) -> np.ndarray:
    return project.before[direction][
        project.first[direction, activity] : project.first[direction, activity + 1]
    ]


@view
def successors(project: Packed, direction: int, activity: int) -> np.ndarray:
    other = 1 - direction
    return project.before[other][project.first[other, activity] : project.first[other, activity + 1]]


@inlined
def ready_time(project: Packed, direction: int, activity: int, finish: np.ndarray) -> int:
    """The earliest start, given the finish of every predecessor."""
    ready = project.release[direction, activity]
    for arc in range(project.first[direction, activity], project.first[direction, activity + 1]):
        ready = max(ready, finish[project.before[direction, arc]] + project.gap[direction, arc])
    return ready


@inlined
def open_sources(project: Packed, direction: int, waiting: np.ndarray, eligible: np.ndarray) -> int:
    """Count each activity's predecessors in `waiting`. List those with none, and return how many."""
    count = 0
    for activity in range(len(project.duration)):
        waiting[activity] = project.first[direction, activity + 1] - project.first[direction, activity]
        if waiting[activity] == 0:
            eligible[count] = activity
            count += 1
    return count


@inlined
def open_successors(
    project: Packed, direction: int, activity: int, waiting: np.ndarray, eligible: np.ndarray, count: int
) -> int:
    """Append to eligible[:count] those that waited only for this activity, and return the new count."""
    for after in successors(project, direction, activity):
        waiting[after] -= 1
        if waiting[after] == 0:
            eligible[count] = after
            count += 1
    return count
