"""Energetic reasoning: in a span of time, an activity may take only what the others are sure to leave."""

from hybrid_rcpsp.bounds.windows.state import ENERGY, NONE, State
from hybrid_rcpsp.bounds.windows.trail import latest, raise_edge
from hybrid_rcpsp.kernels.jit import inlined, step


@inlined
def least_overlap(state: State, edge: int, begin: int, end: int) -> int:
    duration = state.durations[edge]
    return max(
        0, min(duration, end - begin, state.values[edge] + duration - begin, end - latest(state, edge))
    )


@inlined
def supply(state: State, resource: int, time: int) -> int:
    """What the resource can do by this time. The last is the LP's weighting, whose ceiling varies."""
    if resource == len(state.shares) - 1:
        return state.supply[time]
    return state.shares[resource, -1] * time


@step
def reason_about_energy(state: State) -> bool:
    """Return False if a window is emptied."""
    tally = state.tally[0]
    for index in range(tally.deep_spans if tally.level else tally.spans):
        span, entries = state.spans[index], tally.entries
        begin, end = span.begin, span.end
        if begin == NONE:
            begin = _most_wasteful(state, span.resource, 0)
            end = tally.makespan - _most_wasteful(state, span.resource, 1)
        if begin < end and not _reason_in_span(state, span.resource, begin, end):
            return False
        if tally.level and tally.entries > entries:
            break
    return True


@step
def _most_wasteful(state: State, resource: int, backward: int) -> int:
    """The time by which the most of the resource has gone unused, even if all start as early as they can."""
    changes, makespan = state.changes, state.tally[0].makespan
    for edge in range(backward, len(state.values), 2):
        changes[state.values[edge]] += state.shares[resource, edge >> 1]
        changes[state.values[edge] + state.durations[edge]] -= state.shares[resource, edge >> 1]
    load = done = best = most = 0
    for time in range(makespan // 2):
        load += changes[time]
        done += load
        waste = supply(state, resource, time + 1) - done
        if backward:
            waste = supply(state, resource, makespan) - supply(state, resource, makespan - time - 1) - done
        if waste >= most:
            best, most = time + 1, waste
    for time in range(makespan + 1):
        changes[time] = 0
    state.tally[0].work += len(state.values) + makespan
    return best


@step
def _reason_in_span(state: State, resource: int, begin: int, end: int) -> bool:
    tally, shares, size = state.tally[0], state.shares, len(state.values) // 2
    slack = supply(state, resource, end) - supply(state, resource, begin)
    for activity in range(size):
        slack -= shares[resource, activity] * least_overlap(state, 2 * activity, begin, end)
    tally.work += 5 * size
    for activity in range(size):
        share, duration = shares[resource, activity], state.durations[2 * activity]
        for edge in range(2 * activity, 2 * activity + 2 if share and share * duration > slack else 0):
            opens = tally.makespan - end if edge & 1 else begin
            closes, start = opens + end - begin, state.values[edge]
            own = least_overlap(state, edge, opens, closes)
            if slack < 0:
                return raise_edge(state, edge, latest(state, edge) + 1, ENERGY, resource, begin, end)
            if share * (min(start + duration, closes) - max(start, opens) - own) > slack:
                if not raise_edge(state, edge, closes - own - slack // share, ENERGY, resource, begin, end):
                    return False
                break  # its own overlap has changed
    return True
