"""Making one child: choosing parents, crossover, mutation, decoding and justification."""

from typing import NamedTuple

import numpy as np

from hybrid_rcpsp.kernels.chance import below, uniform
from hybrid_rcpsp.kernels.jit import inlined, step
from hybrid_rcpsp.kernels.layout import BACKWARD, FORWARD, NEVER, Packed, Workspace
from hybrid_rcpsp.kernels.lists import cross_two_point, relocate
from hybrid_rcpsp.kernels.ordering import order_of
from hybrid_rcpsp.kernels.parallel import decode_parallel
from hybrid_rcpsp.kernels.serial import decode, justify
from hybrid_rcpsp.search.hybrid.population import MAKESPAN, SIDE, Population, distance

_SHORTEST_WINDOW, _LONGEST_WINDOW = 0.15, 0.55  # shares of the makespan
_MOTHERS_WORK = 0.9  # how much the work that a window replaces counts against the work that it brings
_TURNING = 0.3  # the share of children built against the direction in which their mother is justified


class Settings(NamedTuple):
    """What stays fixed in a round. See Parameters for those of the same name."""

    seed: int
    schedules: int
    survivors: int
    brood: int
    spacing: float
    decay: float
    tournament: float
    suitors: float
    windows: int
    relocations: float
    parallel: float
    margin: float
    mark_scale: float
    time_shift: int  # drops enough low bits of a duration that sums of work cannot overflow
    load: np.ndarray  # [activity]: its demands, weighted by how scarce each resource is
    tails: np.ndarray


@inlined
def _rounded(rng: np.ndarray, mean: float) -> int:
    return int(mean + uniform(rng))


@inlined
def _choose_parent(rng: np.ndarray, ranking: np.ndarray, survivors: int, tournament: float) -> int:
    rank = survivors
    for _ in range(_rounded(rng, tournament)):
        rank = min(rank, below(rng, survivors))
    return ranking[rank]


@inlined
def _work_between(
    durations: np.ndarray, load: np.ndarray, shift: int, starts: np.ndarray, opens: int, closes: int
) -> int:
    total = 0
    for activity in range(len(starts)):
        inside = min(starts[activity] + durations[activity], closes) - max(starts[activity], opens)
        total += np.int32(load[activity]) * np.int64(np.int32(max(0, inside) >> shift))
    return total


@step
def cross(
    project: Packed, work: Workspace, population: Population, settings: Settings, order: np.ndarray
) -> int:
    """Write a child's list, and return its direction.

    It follows the mother, except in the window of time where the father gets most work done beside her.
    """
    mother = _choose_parent(work.rng, population.ranking, settings.survivors, settings.tournament)
    father, nearest = mother, NEVER
    for _ in range(_rounded(work.rng, settings.suitors)):
        suitor = _choose_parent(work.rng, population.ranking, settings.survivors, settings.tournament)
        apart = distance(population.marks, mother, suitor)
        if 0 < apart < nearest:
            father, nearest = suitor, apart
    direction = population.facts[mother, SIDE] ^ (uniform(work.rng) < _TURNING)
    starts, makespan = population.starts[father], population.facts[father, MAKESPAN]
    durations, load, shift = project.duration, settings.load, settings.time_shift
    best, opens, closes = -np.inf, 0, 0
    for _ in range(settings.windows):
        length = 1 + int(
            makespan * (_SHORTEST_WINDOW + (_LONGEST_WINDOW - _SHORTEST_WINDOW) * uniform(work.rng))
        )
        since = int((makespan - length + 1) * uniform(work.rng))
        brought = _work_between(durations, load, shift, starts, since, since + length)
        replaced = _work_between(durations, load, shift, population.starts[mother], since, since + length)
        gain = (brought - _MOTHERS_WORK * replaced) / length
        if gain > best:
            best, opens, closes = gain, since, since + length
    begin = end = 0
    for activity in range(len(starts)):
        finish = starts[activity] + durations[activity]
        begin += starts[activity] < opens if direction == FORWARD else finish > closes
        end += starts[activity] < closes if direction == FORWARD else finish > opens
    cross_two_point(
        work, population.orders[mother, direction], population.orders[father, direction], begin, end, order
    )
    for _ in range(_rounded(work.rng, settings.relocations)):
        relocate(project, work, direction, order)
    return direction


@step
def develop(
    project: Packed,
    work: Workspace,
    population: Population,
    settings: Settings,
    slot: int,
    direction: int,
    bar: int,
) -> int:
    """Decode the list in orders[slot, 0], and justify the other way. Return NEVER if it misses the bar."""
    order, starts = population.orders[slot, 0], population.starts[slot]
    if uniform(work.rng) < settings.parallel:
        makespan = decode_parallel(project, work, direction, order, starts)
    else:
        makespan = decode(project, work, direction, order, starts)
    if makespan - bar > settings.margin * bar:
        return NEVER
    population.facts[slot, SIDE] = 1 - direction
    makespan = justify(project, work, 1 - direction, starts, makespan)
    return makespan if makespan <= bar else NEVER


@step
def settle(project: Packed, work: Workspace, population: Population, settings: Settings, slot: int) -> None:
    """Derive from a schedule what it needs to compete and to be a parent."""
    starts, marks = population.starts[slot], population.marks[slot]
    for direction in range(BACKWARD + 1):
        order_of(
            project,
            work,
            direction,
            starts,
            population.facts[slot, MAKESPAN],
            population.orders[slot, direction],
        )
    for activity in range(len(starts)):
        marks[activity] = np.int32(min(255.0, starts[activity] * settings.mark_scale))
