"""The cumulative relaxation as a MILP. Its problem is `relaxation.relaxed_problem`."""

import math
from collections.abc import Sequence

import pyomo.environ as pyo

from hybrid_rcpsp.exact.linear import HIGHS, Deadline, GaveUp
from hybrid_rcpsp.exact.problem import Limit, Outcome, WindowedProblem
from hybrid_rcpsp.exact.relaxation import shortfall
from hybrid_rcpsp.exact.step_model import MAX_COEFFICIENT, MAX_ENTRIES, StepModel, solve_steps


def solve(
    problem: WindowedProblem, limit: Limit, hint: Sequence[int] | None = None, solver: str = HIGHS
) -> Outcome:
    return solve_steps(build_steps, _stock_lasts, problem, limit, hint, solver)


def build_model(problem: WindowedProblem) -> pyo.ConcreteModel:
    """The model with the makespan itself as its objective. Raises GaveUp if it is too large."""
    return build_steps(problem).standalone()


def build_steps(problem: WindowedProblem, deadline: Deadline | None = None) -> StepModel:
    """`stock[k, t]` is what resource k has saved by the end of period t. Equation 7 keeps it from debt."""
    built = StepModel(problem, deadline)
    model, horizon = built.model, problem.network.makespan(problem.latest)
    if horizon * sum(map(len, problem.network.uses)) > MAX_ENTRIES:
        raise GaveUp
    model.stock = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    for resource, users in built.users().items():
        capacity = problem.network.capacities[resource]
        if sum(amount for _, amount in users) <= capacity:
            continue
        unit = math.gcd(capacity, *(amount for _, amount in users))
        if capacity > MAX_COEFFICIENT * unit:
            raise GaveUp
        for time in built.deadline.watching(range(horizon)):
            free, constant = built.expand(built.load(users, time))
            load = pyo.quicksum(amount // unit * step for amount, step in free) + constant // unit
            saved = model.stock[resource, time - 1] if time else 0
            model.capacity.add(model.stock[resource, time] == saved + capacity // unit - load)
    return built


def _stock_lasts(problem: WindowedProblem, starts: Sequence[int]) -> bool:
    return not shortfall(problem.network, starts)
