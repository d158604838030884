"""`mr`: the MR heuristic, section 5 of Khanzadi, Soufipour and Rostami. It builds one schedule."""

import numpy as np

from hybrid_rcpsp.kernels.calls import call_decode_parallel, call_restore_precedence
from hybrid_rcpsp.kernels.layout import FORWARD
from hybrid_rcpsp.search.algorithm import Algorithm
from hybrid_rcpsp.search.improvement import OPTIONAL_LOCAL_SEARCHES, Improvement, ImprovementParameters
from hybrid_rcpsp.search.run import Run


def search(run: Run, parameters: ImprovementParameters) -> None:
    """Pseudo-code 2 is the parallel scheme, with priority to the longest path that remains."""
    alpha = run.packed.duration + run.tails[FORWARD]  # equation 6
    order = np.argsort(-alpha, kind="stable").astype(np.uint32)
    call_restore_precedence(run.packed, run.work, FORWARD, order)
    call_decode_parallel(run.packed, run.work, FORWARD, order, np.empty(len(order), np.int64))
    Improvement(run, parameters).use_up_budget()


MR = Algorithm(search, ImprovementParameters.of, OPTIONAL_LOCAL_SEARCHES)
