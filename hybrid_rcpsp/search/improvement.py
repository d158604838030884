"""N_A as an improvement step, for the algorithms whose papers do not have it."""

import dataclasses
from typing import Any, Self

import numpy as np

from hybrid_rcpsp.kernels.calls import call_order_of
from hybrid_rcpsp.kernels.layout import BEST, FORWARD, NEVER, USED
from hybrid_rcpsp.search import neighbourhood_a
from hybrid_rcpsp.search.elite import Elite, call_admit
from hybrid_rcpsp.search.parameters import BaseParameters, parameter
from hybrid_rcpsp.search.run import Run

OPTIONAL_LOCAL_SEARCHES = ("none", "sgs", "cpsat", "milp")


@dataclasses.dataclass(frozen=True)
class ImprovementParameters(BaseParameters):
    sgs_share: float = parameter(0.2, "with --ls sgs, N_A's share of the schedules", low=0, high=0.9)

    def filled(self, **defaults: Any) -> Self:
        """With these values for the parameters that are still None."""
        unset = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        return dataclasses.replace(self, **unset)


class Improvement:
    """A walk through N_A, which starts again from the search's best schedule whenever that is shorter."""

    def __init__(self, run: Run, parameters: ImprovementParameters) -> None:
        self._run, self._share = run, parameters.sgs_share
        self._passes = 0
        self.starts = np.zeros(run.network.size, np.int64)
        self.makespan = NEVER

    def shortens_best(self) -> bool:
        """Take the steps that are due, and say whether `starts` now beats the search's best."""
        run, ledger = self._run, self._run.work.ledger
        if run.ls == "none":
            return False
        best = int(ledger[BEST])
        if best < self.makespan:
            self.starts[:], self.makespan = run.work.best, best
        while run.going() and (run.ls != "sgs" or self._passes < self._share * ledger[USED]):
            used = int(ledger[USED])
            self.makespan = neighbourhood_a.improve(run, self.starts)
            self._passes += int(ledger[USED]) - used
            if run.ls != "sgs" or ledger[USED] == used:
                break  # a solver paces itself
        return self.makespan < best

    def offer_to(self, population: Elite) -> None:
        if self.shortens_best():
            order = np.empty(len(self.starts), np.uint32)
            call_order_of(self._run.packed, self._run.work, FORWARD, self.starts, self.makespan, order)
            call_admit(population, order, self.makespan)
