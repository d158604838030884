"""The optimum of a tiny project, by trying every start time. It uses no code of the solvers."""

from collections import Counter
from itertools import count


def optimal_schedule(project):
    """Start times by id. Under negative lags no activity list may lead to them, so times are enumerated."""
    activities = {activity.id: activity for activity in project.activities}
    capacities = {resource.id: resource.capacity for resource in project.resources}
    links = {name: [link for link in project.links if link.successor == name] for name in activities}
    order = []
    while len(order) < len(activities):
        order += [
            n for n in activities if n not in order and all(link.predecessor in order for link in links[n])
        ]
    starts, load = {}, Counter()

    def extend(depth, makespan):
        if depth == len(order):
            return True
        activity = activities[order[depth]]
        earliest = activity.release
        for link in links[activity.id]:
            event = starts[link.predecessor] + (link.type[0] == "F") * activities[link.predecessor].duration
            earliest = max(earliest, event + link.lag - (link.type[1] == "F") * activity.duration)
        for start in range(earliest, makespan - activity.duration + 1):
            periods = range(start, start + activity.duration)
            taken = {(name, period): units for name, units in activity.demands.items() for period in periods}
            if all(load[key] + units <= capacities[key[0]] for key, units in taken.items()):
                starts[activity.id] = start
                load.update(taken)
                if extend(depth + 1, makespan):
                    return True
                load.subtract(taken)
                if not taken:
                    break  # it takes nothing, so a later start helps no one
        return False

    return next(starts for makespan in count() if extend(0, makespan))


def optimal_makespan(project):
    starts = optimal_schedule(project)
    return max(starts[activity.id] + activity.duration for activity in project.activities)
