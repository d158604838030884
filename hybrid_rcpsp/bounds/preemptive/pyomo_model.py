"""The master LP over the sets found so far as a Pyomo model, to export or to give to another solver."""

import numpy as np
import pyomo.environ as pyo

from hybrid_rcpsp.bounds.preemptive.timeline import Timeline
from hybrid_rcpsp.bounds.tables import Tables


def build_model(tables: Tables, timeline: Timeline, sets: np.ndarray) -> pyo.ConcreteModel:
    """`runs[s, t]` is how long set s runs in interval t. Each set is offered wherever it fits."""
    homes = timeline.homes(sets, tables.demands[timeline.activities], tables.capacities)
    activities, intervals = timeline.activities.tolist(), range(len(timeline.lengths))
    model = pyo.ConcreteModel()
    model.runs = pyo.Var(list(map(tuple, np.argwhere(homes).tolist())), domain=pyo.NonNegativeReals)
    model.undone = pyo.Var(activities, domain=pyo.NonNegativeReals)
    model.overtime = pyo.Var(intervals, domain=pyo.NonNegativeReals)
    model.duration, model.length = pyo.Constraint(activities), pyo.Constraint(intervals)
    for activity, member, left in zip(activities, sets.T, timeline.left.tolist(), strict=True):
        done = pyo.quicksum(model.runs[tuple(key)] for key in np.argwhere(homes & member[:, None]).tolist())
        model.duration[activity] = done + model.undone[activity] >= left
    for interval, length in enumerate(timeline.lengths.tolist()):
        used = pyo.quicksum(
            model.runs[index, interval] for index in np.flatnonzero(homes[:, interval]).tolist()
        )
        model.length[interval] = used - model.overtime[interval] <= length
    model.excess = pyo.Objective(expr=pyo.quicksum([*model.undone.values(), *model.overtime.values()]))
    return model
