"""The algorithms `cpsat` and `milp`: one exact model of the whole project."""

import math
from dataclasses import dataclass

from hybrid_rcpsp import clock
from hybrid_rcpsp.exact.problem import Limit, Outcome, whole_problem
from hybrid_rcpsp.search.algorithm import Algorithm
from hybrid_rcpsp.search.first_schedule import decode_by_latest_finish
from hybrid_rcpsp.search.parameters import BaseParameters, parameter
from hybrid_rcpsp.search.run import Run


@dataclass(frozen=True)
class Parameters(BaseParameters):
    cold: bool = parameter(False, "the plain model with the solver's default settings, as a baseline")
    effort: float = parameter(1.0, "the solver's work, in about seconds, when there is no time limit", low=0)


def search_by_cpsat(run: Run, parameters: Parameters) -> None:
    with clock.paused():
        from hybrid_rcpsp.exact import cpsat

    if parameters.cold:
        with run.solver_call():
            model, starts = cpsat.build_model(whole_problem(run.network, run.network.horizon))
            outcome = cpsat.solve_model(model, starts, _limit(run, parameters))
    else:
        decode_by_latest_finish(run)
        problem = whole_problem(run.network, run.incumbent.makespan, floor=run.incumbent.lower_bound)
        outcome = run.solve_exactly("cpsat", problem, _limit(run, parameters))
    _publish(run, outcome)


def _limit(run: Run, parameters: Parameters) -> Limit:
    """Without a time limit the run must be repeatable, which takes one worker and a limit on effort."""
    if run.budget.seconds is None:
        return run.limit(parameters.effort)
    return run.limit(math.inf, workers=run.workers)


def _publish(run: Run, outcome: Outcome) -> None:
    if outcome.starts is not None:
        run.incumbent.offer(outcome.starts)
    run.incumbent.raise_bound(outcome.bound)


CPSAT = Algorithm(search_by_cpsat, Parameters.of, uses_workers=True)
