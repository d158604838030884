"""The serial scheme as plain compiled loops over periods: what the vector decoders are measured against."""

import numpy as np

from hybrid_rcpsp.kernels.jit import kernel
from hybrid_rcpsp.kernels.layout import FORWARD, Packed, Workspace
from hybrid_rcpsp.kernels.memory import fill
from hybrid_rcpsp.kernels.precedence import ready_time
from hybrid_rcpsp.kernels.serial import place


@kernel
def decode_plainly(project: Packed, orders: np.ndarray, load: np.ndarray, finish: np.ndarray) -> int:
    """`load` is [period, resource]. Return the sum of the makespans."""
    total = 0
    for order in orders:
        makespan = 0
        for activity in order:
            start = period = ready_time(project, FORWARD, activity, finish)
            uses = range(project.first_use[activity], project.first_use[activity + 1])
            while period < start + project.duration[activity]:
                for use in uses:
                    resource = project.resource[use]
                    if load[period, resource] + project.amount[use] > project.capacity[resource]:
                        start = period + 1
                        break
                period += 1
            for busy in range(start, period):
                for use in uses:
                    load[busy, project.resource[use]] += project.amount[use]
            finish[activity], makespan = period, max(makespan, period)
        for period in range(makespan):
            fill(load[period], 0)
        total += makespan
    return total


@kernel
def decode_with_vectors(project: Packed, work: Workspace, orders: np.ndarray, finish: np.ndarray) -> int:
    total = 0
    for order in orders:
        total += place(project, work, FORWARD, order, finish)
    return total
