"""N_A as an improvement step, for the algorithms whose papers do not have it."""

import dataclasses
from typing import Any, Self

import numpy as np

from hybrid_rcpsp.search.elite import Elite
from hybrid_rcpsp.search.parameters import BaseParameters
from hybrid_rcpsp.search.run import Run

OPTIONAL_LOCAL_SEARCHES = ("none",)


@dataclasses.dataclass(frozen=True)
class ImprovementParameters(BaseParameters):
    def filled(self, **defaults: Any) -> Self:
        """With these values for the parameters that are still None."""
        return dataclasses.replace(self, **{n: v for n, v in defaults.items() if getattr(self, n) is None})


class Improvement:
    starts: np.ndarray
    makespan: int

    def __init__(self, run: Run, parameters: ImprovementParameters) -> None:
        pass

    def shortens_best(self) -> bool:
        return False

    def offer_to(self, population: Elite) -> None:
        pass

    def use_up_budget(self) -> None:
        pass
