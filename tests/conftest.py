import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from hybrid_rcpsp.cli.main import run_command

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def benchmarks():
    """The folder with j30, j60, j90, j120, rg300, patterson, psplib-tables and best-known.csv."""
    folder = os.environ.get("HYBRID_RCPSP_BENCHMARKS")
    if not folder:
        pytest.skip("HYBRID_RCPSP_BENCHMARKS is not set")
    return Path(folder)


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Run a command line in this process."""

    def run(*arguments):
        status = run_command([str(argument) for argument in arguments])
        return Finished(status, *capfd.readouterr())

    return run
