"""Resource-constrained project scheduling.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hybrid_rcpsp.errors import InputError
from hybrid_rcpsp.formats.reading import read
from hybrid_rcpsp.formats.writing import write
from hybrid_rcpsp.project import Activity, Link, Project, ProjectBuilder, Resource
from hybrid_rcpsp.result import Interrupted, Progress, Result
from hybrid_rcpsp.solve import solve
from hybrid_rcpsp.verification import Verdict, verify

if TYPE_CHECKING:
    from hybrid_rcpsp.indicators import Info, info

__version__ = "0.1.0"

# These need slow imports, which `--help` should not wait for.
_LAZY = {
    "Info": "indicators",
    "info": "indicators",
    "Bound": "bounding",
    "bound": "bounding",
    "Search": "search.custom",
    "generate": "bench.generator",
    "read_plan": "formats.reading",
    "load_runs": "bench.results",
    "Plan": "plans.plan",
    "level": "plans.levelled",
    "write_result": "report.results",
    "plot_gantt": "report.charts",
    "plot_load": "report.charts",
}

__all__ = [
    "Activity",
    "Info",
    "InputError",
    "Interrupted",
    "Link",
    "Progress",
    "Project",
    "ProjectBuilder",
    "Resource",
    "Result",
    "Verdict",
    "info",
    "read",
    "solve",
    "verify",
    "write",
]


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)
