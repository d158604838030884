"""The master LP in HiGHS: how long each known set runs in each interval, with the least overtime."""

from typing import NamedTuple

import highspy
import numpy as np

from hybrid_rcpsp.bounds.preemptive.timeline import Timeline

_PRIMAL_SIMPLEX = 4
_COLUMNS_PER_ROW = 4
_MAX_PIVOTS = 20_000


class Duals(NamedTuple):
    overtime: float
    weights: np.ndarray  # [activity]
    ceilings: np.ndarray  # [interval]


class Master:
    """A row for each activity (it gets its duration) and one for each interval (it is not overfilled)."""

    def __init__(self, timeline: Timeline) -> None:
        self._size, count = size, _ = len(timeline.activities), len(timeline.lengths)
        # HiGHS's tolerances are absolute, so the makespan is scaled to about a hundred.
        self._scale = max(1.0, float(timeline.cuts[-1] - timeline.cuts[0]) / 100)
        self._lengths = timeline.lengths / self._scale
        self.sets = self.useful = np.zeros((0, size), np.bool_)
        self.iterations = 0
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_iteration_limit", _MAX_PIVOTS)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        lower = np.concatenate([timeline.left / self._scale, np.full(count, -np.inf)])
        upper = np.concatenate([np.full(size, np.inf), self._lengths])
        highs.addRows(
            size + count, lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        # Overtime, for an activity that fits nowhere and for an interval.
        self._add(np.diag([1.0] * size + [-1.0] * count), cost=1.0)
        # A loan of time changes no optimum, and saves copying a set into every interval where it fits.
        loans = np.zeros((len(pairs := timeline.loans()), size + count))
        for row, (borrower, lender) in zip(loans, pairs, strict=True):
            row[size + borrower], row[size + lender] = -1, 1
        self._add(loans)
        self._fixed = highs.getNumCol()

    def _add(self, columns: np.ndarray, cost: float = 0.0) -> None:
        count, (which, rows) = len(columns), np.nonzero(columns)
        starts = np.searchsorted(which, np.arange(count)).astype(np.int32)
        costs, values = np.full(count, cost), columns[which, rows].astype(float)
        self.highs.addCols(
            count,
            costs,
            np.zeros(count),
            np.full(count, np.inf),
            len(rows),
            starts,
            rows.astype(np.int32),
            values,
        )

    def add_sets(self, sets: np.ndarray, intervals: np.ndarray) -> None:
        placed = intervals[:, None] == np.arange(self.highs.getNumRow() - self._size)
        self._add(np.hstack([sets, placed]))
        self.sets = np.vstack([self.sets, sets])

    def shorten(self, share: float) -> None:
        """Take this share off every interval."""
        for row, length in enumerate(self._lengths.tolist(), self._size):
            self.highs.changeRowBounds(row, -np.inf, (1 - share) * length)

    def solve(self) -> Duals | None:
        """None if HiGHS did not reach the optimum."""
        highs = self.highs
        if highs.run() == highspy.HighsStatus.kError:
            # This thread's scheduler refuses to run with another number of threads than before.
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()
        self.iterations += max(0, highs.getInfo().simplex_iteration_count)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution, overtime = highs.getSolution(), highs.getObjectiveValue() * self._scale
        duals = np.array(solution.row_dual)
        most = _COLUMNS_PER_ROW * len(duals)
        costs = np.array(solution.col_dual[self._fixed :])
        self.useful = self.sets[costs < 1e-3]
        if len(costs) > most:
            stale = np.flatnonzero(costs > max(1e-6, np.sort(costs)[most // 2]))
            highs.deleteCols(len(stale), (stale + self._fixed).astype(np.int32))
            self.sets = np.delete(self.sets, stale, axis=0)
        return Duals(overtime, np.maximum(0, duals[: self._size]), np.maximum(0, -duals[self._size :]))
