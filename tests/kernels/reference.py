"""Both generation schemes in plain Python, straight from their definitions."""

from hybrid_rcpsp.kernels.layout import FORWARD


def _constraints(network, direction):
    """Release dates and (predecessor, lag) lists, in that direction's time."""
    durations = network.durations
    incoming = [[] for _ in durations]
    for before, after, lag in network.arcs:
        if direction == FORWARD:
            incoming[after].append((before, lag))
        else:
            incoming[before].append((after, lag - durations[before] + durations[after]))
    return (network.releases if direction == FORWARD else [0] * len(durations)), incoming


def _fits(network, starts, activity, start):
    end = start + network.durations[activity]
    for moment in {start, *(time for time in starts.values() if start < time < end)}:
        running = [
            other for other, time in starts.items() if time <= moment < time + network.durations[other]
        ]
        for resource, amount in network.uses[activity]:
            load = sum(dict(network.uses[other]).get(resource, 0) for other in running)
            if load + amount > network.capacities[resource]:
                return False
    return True


def _in_forward_time(network, direction, starts):
    if direction == FORWARD:
        return [starts[activity] for activity in range(network.size)]
    finishes = [starts[activity] + network.durations[activity] for activity in range(network.size)]
    makespan = max(finish + release for finish, release in zip(finishes, network.releases, strict=True))
    return [makespan - finish for finish in finishes]


def serial(network, direction, order):
    releases, incoming = _constraints(network, direction)
    starts = {}
    for activity in order:
        ready = max([releases[activity], *(starts[before] + lag for before, lag in incoming[activity])])
        moments = sorted(
            {ready, *(max(ready, time + network.durations[other]) for other, time in starts.items())}
        )
        starts[activity] = next(time for time in moments if _fits(network, starts, activity, time))
    return _in_forward_time(network, direction, starts)


def parallel(network, direction, order):
    releases, incoming = _constraints(network, direction)
    starts, now = {}, 0
    while len(starts) < len(order):
        moments = []
        for activity in order:
            if activity not in starts and all(before in starts for before, _ in incoming[activity]):
                ready = max(
                    [releases[activity], *(starts[before] + lag for before, lag in incoming[activity])]
                )
                moments.append(ready)
                if ready <= now and _fits(network, starts, activity, now):
                    starts[activity] = now
        moments += [time + network.durations[other] for other, time in starts.items()]
        now = min((time for time in moments if time > now), default=now)
    return _in_forward_time(network, direction, starts)


def is_activity_list(network, order, direction=FORWARD):
    position = {int(activity): index for index, activity in enumerate(order)}
    return sorted(map(int, order)) == list(range(network.size)) and all(
        (position[before] < position[after]) == (direction == FORWARD) for before, after, _ in network.arcs
    )
