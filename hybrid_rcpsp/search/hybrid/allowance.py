"""A solver's time for one turn: on the clock if the run has a time limit, and otherwise counted as effort."""

from hybrid_rcpsp import clock
from hybrid_rcpsp.exact.problem import Outcome, WindowedProblem
from hybrid_rcpsp.network import Network
from hybrid_rcpsp.search.run import Run

# CP-SAT's deterministic time runs several times slower than the clock on these models.
_SECONDS_PER_EFFORT = {"cpsat": 5.0, "milp": 1.0}


def setup_seconds(network: Network) -> float:
    """About how long it takes to build and presolve a model, before any search."""
    return 0.002 + 1e-5 * (5 * network.size + len(network.arcs) + 2 * sum(map(len, network.uses)))


class Allowance:
    def __init__(self, run: Run, seconds: float) -> None:
        self._run = run
        self.seconds = min(seconds, run.seconds_left)
        self.used = 0.0

    @property
    def left(self) -> float:
        return 0.0 if self._run.incumbent.stop.requested else self.seconds - self.used

    def solve(self, problem: WindowedProblem, seconds: float) -> tuple[Outcome, float]:
        """Give the run's solver this long. Return its outcome and what that cost."""
        run, rate = self._run, _SECONDS_PER_EFFORT[self._run.ls]
        timed, began = run.budget.seconds is not None, clock.now()
        limit = run.limit(seconds=seconds) if timed else run.limit(seconds / rate)
        outcome = run.solve_exactly(run.ls, problem, limit)
        cost = clock.now() - began if timed else setup_seconds(problem.network) + rate * outcome.effort
        self.used += cost
        return outcome, cost
