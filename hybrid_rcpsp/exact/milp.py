"""The MILP back end: the time-indexed model with step variables, in Pyomo."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

import pyomo.environ as pyo

from hybrid_rcpsp.exact.linear import HIGHS, Deadline
from hybrid_rcpsp.exact.problem import Booking, Limit, Outcome, WindowedProblem
from hybrid_rcpsp.exact.step_model import StepModel, Users, solve_steps


def solve(
    problem: WindowedProblem, limit: Limit, hint: Sequence[int] | None = None, solver: str = HIGHS
) -> Outcome:
    """`solver` is any that Pyomo knows. A model too large for the limit gives "unknown"."""
    return solve_steps(build_steps, _capacities_hold, problem, limit, hint, solver)


def build_model(problem: WindowedProblem) -> pyo.ConcreteModel:
    """The model with the makespan itself as its objective. Raises GaveUp if it is too large."""
    return build_steps(problem).standalone()


def build_steps(problem: WindowedProblem, deadline: Deadline | None = None) -> StepModel:
    built = StepModel(problem, deadline)
    booked = defaultdict(list)
    for booking in problem.booked:
        booked[booking.resource].append(booking)
    for resource, users in built.users().items():
        _add_capacity(built, problem.network.capacities[resource], users, booked[resource])
    return built


def _add_capacity(built: StepModel, capacity: int, users: Users, booked: Sequence[Booking]) -> None:
    """A load peaks where something starts, so only those times need a row."""
    durations = built.problem.network.durations
    times = {booking.start for booking in booked}
    for activity, _ in users:
        times.update(range(built.earliest[activity], built.latest[activity] + 1))
    for time in built.deadline.watching(sorted(times)):
        possible = [
            (activity, amount)
            for activity, amount in users
            if built.earliest[activity] <= time < built.latest[activity] + durations[activity]
        ]
        room = capacity - sum(held.amount for held in booked if 0 <= time - held.start < held.duration)
        if sum(amount for _, amount in possible) > room:
            built.at_most(built.model.capacity, built.load(possible, time), room)


def _capacities_hold(problem: WindowedProblem, starts: Sequence[int]) -> bool:
    network = problem.network
    held = [
        Booking(resource, start, duration, amount)
        for start, duration, uses in zip(starts, network.durations, network.uses, strict=True)
        for resource, amount in uses
    ]
    changes = defaultdict(list)
    for resource, start, duration, amount in [*held, *problem.booked]:
        changes[resource] += [(start, amount), (start + duration, -amount)]
    return all(
        max(accumulate(step for _, step in sorted(steps))) <= network.capacities[resource]
        for resource, steps in changes.items()
    )
