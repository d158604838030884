"""The time-indexed MILP without its resources: `started[j, t]` is 1 if activity j has started by time t.

Times only index the variables, so however large they are they never meet floating point.
"""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from hybrid_rcpsp.exact.linear import Deadline, GaveUp, solve_model
from hybrid_rcpsp.exact.problem import Limit, Outcome, WindowedProblem
from hybrid_rcpsp.network import Arc

MAX_ENTRIES = 3_000_000  # about a gigabyte in Pyomo
MAX_COEFFICIENT = 10**6  # beyond it, one unit too many would pass within the solver's tolerances
_SECONDS_PER_ENTRY = 1e-5  # to build the model and hand it over

Term = tuple[int, int, int]
"""A coefficient, an activity and a time."""
Users = Sequence[tuple[int, int]]
"""The (activity, amount) pairs of one resource."""


class StepModel:
    """When the problem minimises, the end of the project is one more activity, after all others."""

    def __init__(self, problem: WindowedProblem, deadline: Deadline | None = None) -> None:
        network = problem.network
        self.problem = problem
        self.deadline = deadline or Deadline(Limit())
        self.earliest, self.latest = list(map(int, problem.earliest)), list(map(int, problem.latest))
        self.arcs = list(network.reduced_arcs(3_000_000))
        self.floor = max(problem.floor, network.makespan(problem.earliest))
        self.impossible = False
        if problem.minimise:
            followed = {arc.before for arc in self.arcs if arc.lag >= network.durations[arc.before]}
            last = (activity for activity in range(network.size) if activity not in followed)
            self.arcs += [Arc(activity, network.size, network.durations[activity]) for activity in last]
            self.earliest.append(self.floor)
            self.latest.append(max(self.floor, network.makespan(problem.latest)))
        self.effort = self._affordable_entries() * _SECONDS_PER_ENTRY
        self.model = model = pyo.ConcreteModel()
        model.started = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        self.steps = [
            [model.started[activity, time] for time in self.deadline.watching(range(early, late))]
            for activity, (early, late) in enumerate(zip(self.earliest, self.latest, strict=True))
        ]
        model.once, model.precedence, model.capacity = (pyo.ConstraintList() for _ in range(3))
        for steps in self.steps:
            for step, following in self.deadline.watching(pairwise(steps)):
                model.once.add(step <= following)
        for before, after, lag in self.arcs:
            self._add_arc(before, after, lag)
        # Counted from the floor, which keeps it small. With nothing to minimise it is zero.
        end = self.steps[-1] if problem.minimise else []
        model.makespan_over_floor = pyo.Objective(expr=len(end) - pyo.quicksum(end))

    def _affordable_entries(self) -> int:
        network, limit = self.problem.network, self.deadline.limit
        widths = [late - early for early, late in zip(self.earliest, self.latest, strict=True)]
        entries = 2 * sum(widths) + 2 * sum(min(widths[arc.before], widths[arc.after]) for arc in self.arcs)
        entries += 2 * sum(width * len(uses) for width, uses in zip(widths, network.uses, strict=False))
        if entries > min(MAX_ENTRIES, min(limit.effort, limit.seconds) / _SECONDS_PER_ENTRY):
            raise GaveUp
        return entries

    def _add_arc(self, before: int, after: int, lag: int) -> None:
        """Started by t, `after` needs `before` started by t - lag."""
        last = min(self.latest[after], self.latest[before] + lag - 1)
        for time in self.deadline.watching(range(self.earliest[after], last + 1)):
            self.at_most(self.model.precedence, [(1, after, time), (-1, before, time - lag)], 0)

    def users(self) -> dict[int, Users]:
        users = defaultdict(list)
        for activity, uses in enumerate(self.problem.network.uses):
            for resource, amount in uses:
                users[resource].append((activity, amount))
        return dict(users)

    def load(self, users: Users, time: int) -> Iterator[Term]:
        """An activity runs in the period from `time` if it started by then, but not a duration before."""
        for activity, amount in users:
            yield amount, activity, time
            yield -amount, activity, time - self.problem.network.durations[activity]

    def expand(self, terms: Iterable[Term]) -> tuple[list[tuple[int, Any]], int]:
        """The terms that are variables, and the sum of those that the windows decide."""
        free, constant = [], 0
        for coefficient, activity, time in terms:
            if time >= self.latest[activity]:
                constant += coefficient
            elif time >= self.earliest[activity]:
                free.append((coefficient, self.steps[activity][time - self.earliest[activity]]))
        return free, constant

    def at_most(self, rows: pyo.ConstraintList, terms: Iterable[Term], most: int) -> None:
        free, constant = self.expand(terms)
        if most - constant < sum(coefficient for coefficient, _ in free if coefficient < 0):
            self._rule_out(rows)
        elif most - constant < sum(coefficient for coefficient, _ in free if coefficient > 0):
            unit = math.gcd(*(coefficient for coefficient, _ in free))
            if max(abs(coefficient) for coefficient, _ in free) > MAX_COEFFICIENT * unit:
                raise GaveUp
            body = pyo.quicksum(coefficient // unit * step for coefficient, step in free)
            rows.add(body <= (most - constant) // unit)

    def _rule_out(self, rows: pyo.ConstraintList) -> None:
        if not self.impossible:
            self.impossible = True
            self.model.impossible = pyo.Var(domain=pyo.Binary)
            rows.add(self.model.impossible >= 2)

    def standalone(self) -> pyo.ConcreteModel:
        """The model to export: its objective is the makespan itself."""
        if self.problem.minimise:
            makespan = self.floor + self.model.makespan_over_floor.expr
            self.model.del_component("makespan_over_floor")
            self.model.makespan = pyo.Objective(expr=makespan)
        return self.model

    def set_starts(self, starts: Sequence[int]) -> None:
        times = [*starts, self.problem.network.makespan(starts)]
        for steps, early, start in zip(self.steps, self.earliest, times, strict=False):
            for time, step in enumerate(steps, early):
                step.set_value(int(time >= start), skip_validation=True)

    def starts(self) -> list[int]:
        """A variable that no row mentions may come back without a value."""
        pairs = zip(self.latest[: self.problem.network.size], self.steps, strict=False)
        return [late - sum(step.value is None or step.value > 0.5 for step in steps) for late, steps in pairs]


def solve_steps(
    build: Callable[[WindowedProblem, Deadline], StepModel],
    resources_hold: Callable[[WindowedProblem, Sequence[int]], bool],
    problem: WindowedProblem,
    limit: Limit,
    hint: Sequence[int] | None,
    solver: str,
) -> Outcome:
    """Build and solve. A schedule is returned only once it has been checked in integers."""
    if problem.has_empty_window:
        return Outcome("infeasible")
    deadline = Deadline(limit)
    try:
        built = build(problem, deadline)
    except GaveUp:
        return Outcome("unknown")
    if built.impossible:
        return Outcome("infeasible", effort=built.effort)
    if hint is not None:
        built.set_starts(hint)
    proved = Outcome("optimal", None, built.floor if problem.minimise else 0, built.effort)
    if any(built.steps):
        status, bound, effort = solve_model(built.model, deadline, solver)
        over_floor = max(0, bound or 0) if problem.minimise else 0
        proved = Outcome(status, None, proved.bound + over_floor, built.effort + effort)
    if proved.status not in ("optimal", "feasible"):
        return proved
    starts = built.starts()
    arcs_hold = all(starts[after] >= starts[before] + lag for before, after, lag in problem.network.arcs)
    if not (arcs_hold and resources_hold(problem, starts)):
        return Outcome("unknown", effort=proved.effort)
    closed = not problem.minimise or problem.network.makespan(starts) <= proved.bound
    return dataclasses.replace(proved, status="optimal" if closed else "feasible", starts=starts)
