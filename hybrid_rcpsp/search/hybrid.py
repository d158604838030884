"""Our own algorithm."""

import numpy as np

from hybrid_rcpsp.kernels.calls import call_biased_order, call_decode, call_justify
from hybrid_rcpsp.kernels.layout import BACKWARD, FORWARD
from hybrid_rcpsp.search.algorithm import LOCAL_SEARCHES, Algorithm
from hybrid_rcpsp.search.parameters import BaseParameters
from hybrid_rcpsp.search.run import Run


def search(run: Run, parameters: BaseParameters) -> None:
    order, starts = np.empty(run.network.size, np.uint32), np.empty(run.network.size, np.int64)
    while run.going():
        call_biased_order(run.packed, run.work, FORWARD, run.tails[FORWARD], order)
        call_justify(
            run.packed, run.work, BACKWARD, starts, call_decode(run.packed, run.work, FORWARD, order, starts)
        )


HYBRID = Algorithm(search, local_searches=LOCAL_SEARCHES)
