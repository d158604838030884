"""Time-tabling. An activity is sure to run from its latest start to its earliest finish: its *core*.

Where the cores leave too little of a resource, other activities must keep out.
"""

from hybrid_rcpsp.bounds.windows.state import TIMETABLE, State
from hybrid_rcpsp.bounds.windows.trail import latest, raise_edge
from hybrid_rcpsp.kernels.jit import step

# The rows of `state.profile`. An even edge stands for its core's end, and an odd one for its beginning.
_ORDER, _KEYS, _PLACES, _TIMES = 0, 1, 2, 3


@step
def timetable(state: State) -> bool:
    """Return False if a window is emptied."""
    stretches = _build_profile(state)
    values, demands, rooms, profile = state.values, state.demands, state.rooms, state.profile
    makespan, resources = state.tally[0].makespan, demands.shape[1]
    state.tally[0].work += len(values) * (4 + resources)
    for stretch in range(stretches):
        for resource in range(resources):
            if rooms[stretch, resource] < 0:
                begin, end = profile[_TIMES, stretch], profile[_TIMES, stretch + 1]
                for edge in range(0, len(values), 2):
                    if (
                        demands[edge >> 1, resource]
                        and profile[_KEYS, edge + 1] <= begin < profile[_KEYS, edge]
                    ):
                        return raise_edge(state, edge, end, TIMETABLE, resource, begin, end)
    for edge in range(0, len(values) if stretches else 0, 2):
        activity, start, finish = edge >> 1, values[edge], makespan - values[edge + 1]
        core_begin, core_end = profile[_KEYS, edge + 1], profile[_KEYS, edge]
        if start == core_begin or not state.edges[edge].holds:
            continue
        # From the core outward, so that the first stretch that is too full is the one that pushes furthest.
        stretch = min(stretches - 1, profile[_PLACES, edge], profile[_PLACES, edge + 1])
        while stretch >= 0 and profile[_TIMES, stretch + 1] > start:
            begin, end, resource = profile[_TIMES, stretch], profile[_TIMES, stretch + 1], 0
            if begin < min(core_begin, core_end):
                while resource < resources and demands[activity, resource] <= rooms[stretch, resource]:
                    resource += 1
                if resource < resources:
                    if not raise_edge(state, edge, end, TIMETABLE, resource, begin, end):
                        return False
                    break
            stretch -= 1
        stretch = max(0, profile[_PLACES, edge], profile[_PLACES, edge + 1])
        while stretch < stretches and profile[_TIMES, stretch] < finish:
            begin, end, resource = profile[_TIMES, stretch], profile[_TIMES, stretch + 1], 0
            if end > max(core_begin, core_end):
                while resource < resources and demands[activity, resource] <= rooms[stretch, resource]:
                    resource += 1
                if resource < resources:
                    value = makespan - begin
                    if not raise_edge(state, edge + 1, value, TIMETABLE, resource, makespan - end, value):
                        return False
                    break
            stretch += 1
    return True


@step
def _build_profile(state: State) -> int:
    """Cut time at the cores' ends, and fill `rooms` with what each stretch has left. Return how many."""
    profile, demands, rooms, count = state.profile, state.demands, state.rooms, len(state.values)
    for edge in range(0, count, 2):
        profile[_KEYS, edge] = state.values[edge] + state.durations[edge]
        profile[_KEYS, edge + 1] = latest(state, edge)
    for index in range(1, count):  # an insertion sort, since the order changes little between calls
        edge, place = profile[_ORDER, index], index
        while place and profile[_KEYS, profile[_ORDER, place - 1]] > profile[_KEYS, edge]:
            profile[_ORDER, place] = profile[_ORDER, place - 1]
            place -= 1
        profile[_ORDER, place] = edge
    stretch = -1
    for index in range(count):
        edge = profile[_ORDER, index]
        if profile[_KEYS, edge | 1] < profile[_KEYS, edge & ~1] and state.edges[edge].holds:
            if stretch < 0 or profile[_KEYS, edge] > profile[_TIMES, stretch]:
                stretch += 1
                profile[_TIMES, stretch] = profile[_KEYS, edge]
                for resource in range(demands.shape[1]):
                    rooms[stretch, resource] = (
                        rooms[stretch - 1, resource] if stretch else demands[-1, resource]
                    )
            for resource in range(demands.shape[1]):
                rooms[stretch, resource] += demands[edge >> 1, resource] * (1 - 2 * (edge & 1))
        profile[_PLACES, edge] = stretch
    return max(0, stretch)
