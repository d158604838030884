"""CP-SAT refutes one makespan after another, for as long as it is on course to close the gap."""

from hybrid_rcpsp.exact.problem import whole_problem
from hybrid_rcpsp.search.hybrid.allowance import Allowance, setup_seconds
from hybrid_rcpsp.search.run import Run

_PATIENCE = 0.75  # of the allowance, for the last step
_GAP_POWER = 1.5  # each step costs more than the one before
_STEPS = 200  # in a makespan that is counted in a fine unit
_RETRY = 3.0  # a failed step is tried again once it can have this many times as long


class Proof:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._shortest_call = 3 * setup_seconds(run.network)
        self._stride: int | None = None  # at first the whole gap, which settles most small projects at once
        self._failed_after = 0.0

    def climb(self, allowance: Allowance) -> None:
        """The wider the gap, the sooner a step that does not succeed is given up."""
        incumbent = self._run.incumbent
        while allowance.left >= self._shortest_call:
            bound, makespan = incumbent.lower_bound, incumbent.makespan
            gap, step = makespan - bound, max(1, makespan // _STEPS)
            patience = max(self._shortest_call, _PATIENCE * allowance.left / max(1, gap / step) ** _GAP_POWER)
            if gap <= 0 or patience < _RETRY * self._failed_after:
                return
            stride = min(gap, self._stride or gap)
            if stride > step:
                patience = max(self._shortest_call, patience / 3)
            trial = bound + stride - 1
            outcome, cost = allowance.solve(whole_problem(self._run.network, trial, minimise=False), patience)
            if outcome.starts is not None:
                incumbent.offer(outcome.starts)
                self._stride = max(1, stride // 2)
            elif outcome.status == "infeasible":
                incumbent.raise_bound(trial + 1)
                self._stride = 2 * stride if cost < max(self._shortest_call, patience / 8) else stride
                self._failed_after = 0.0
            elif stride > step:
                self._stride = max(step, stride // 3)
            else:
                self._failed_after = patience
