"""The methods of `bound` inside a solve: propagation, shaving, the preemptive LP and the lemma search."""

from hybrid_rcpsp.bounds.prover import Prover
from hybrid_rcpsp.bounds.windows.state import SHORT_MAKESPAN
from hybrid_rcpsp.exact.problem import Outcome
from hybrid_rcpsp.search.hybrid.allowance import Allowance
from hybrid_rcpsp.search.hybrid.proof import Climb
from hybrid_rcpsp.search.run import Run

_SHORTEST_CALL, _LONGEST_STEP = 0.06, 0.3
_WIDEST_GAP = 0.13  # of the makespan: a wider one is hardly ever closed in seconds
# Longer searches gain ever less, so a proof's share grows with the allowance, up to this many seconds.
_AMPLE_SECONDS = 7.0
_SHARE_IF_STALLED, _SHARE_IF_IMPROVING = 0.9, 0.4
_LP_SECONDS = 1.5


class Lemmas:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._quick = Prover(run.network, run.incumbent.stop, use_lp=False)
        self._thorough = Prover(run.network, run.incumbent.stop)
        # In finer units of time CP-SAT is the stronger.
        self.fit = self._quick.tables.fits and run.incumbent.makespan < SHORT_MAKESPAN
        self._climb = Climb(
            run.incumbent, lambda *question: self._decide(self._quick, *question), _SHORTEST_CALL, 1
        )

    def prove(self, allowance: Allowance, stalled: bool) -> None:
        """Climb while that is cheap, then go straight for the makespan below the best schedule's."""
        incumbent = self._run.incumbent
        self._climb.go_on(allowance, _LONGEST_STEP)
        share = (_SHARE_IF_STALLED if stalled else _SHARE_IF_IMPROVING) * min(
            1, allowance.left / _AMPLE_SECONDS
        )
        kept = (1 - share) * allowance.left
        prover = self._thorough if share * allowance.left >= _LP_SECONDS else self._quick
        while allowance.left - kept >= _SHORTEST_CALL:
            makespan = incumbent.makespan
            if incumbent.lower_bound < (1 - _WIDEST_GAP) * makespan:
                return
            outcome = self._decide(prover, allowance, makespan - 1, allowance.left - kept)
            if outcome.starts is not None:
                incumbent.offer(outcome.starts)
            elif outcome.status == "infeasible":
                incumbent.raise_bound(makespan)
            if incumbent.makespan == makespan:
                return

    def _decide(self, prover: Prover, allowance: Allowance, makespan: int, seconds: float) -> Outcome:
        run = self._run
        with allowance.timing(), run.solver_call():
            attempt = prover.attempt(makespan)
            if attempt.run(run.limit(seconds=seconds), moot=lambda: makespan >= run.incumbent.makespan):
                return Outcome("infeasible")
        return Outcome("unknown" if attempt.starts is None else "feasible", attempt.starts)
