"""What `--ls` does between or beside the rounds, and how much time it gets for that."""

from hybrid_rcpsp.exact.problem import back_end
from hybrid_rcpsp.search.hybrid.allowance import Allowance
from hybrid_rcpsp.search.hybrid.blocks import Blocks
from hybrid_rcpsp.search.hybrid.proof import Proof
from hybrid_rcpsp.search.run import Run

_MIN_SECONDS = 0.1
_SGS_SHARE = 0.02


class Turns:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.use_a_solver = run.ls in ("cpsat", "milp")
        self._proof = Proof(run) if run.ls == "cpsat" else None
        self._blocks = Blocks(run) if self.use_a_solver else None

    def prepare(self) -> None:
        """Import the solver now: that stops the clock, so no search may be running."""
        back_end(self._run.ls)

    def take(self, seconds: float, seconds_per_period: float) -> None:
        """Use at most as long as the next round takes, and mostly far less."""
        run = self._run
        if run.incumbent.stop.requested or run.incumbent.starts is None:
            return
        if run.ls == "sgs":
            self._reschedule_by_priority_lists()
        # Alone, a turn delays the round that it is sized by.
        allowance = Allowance(run, max(_MIN_SECONDS, seconds / (1 if run.workers > 1 else 1.5)))
        if self._proof:
            self._proof.climb(allowance)
        if self._blocks:
            self._blocks.reschedule(allowance, seconds_per_period)

    def _reschedule_by_priority_lists(self) -> None:
        from hybrid_rcpsp.search.neighbourhood_a import improve

        run = self._run
        assert run.incumbent.starts is not None
        starts, until = run.incumbent.starts.copy(), (1 + 8 * _SGS_SHARE) * run.incumbent.schedules
        while run.incumbent.schedules < until and run.going():
            improve(run, starts)
        run.going()
