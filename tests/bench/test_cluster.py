"""A real Dask scheduler and workers, each a process on the loopback address."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack

import pytest

from tests.bench.studies import (
    ALGORITHMS,
    lines_of,
    outcomes,
    started,
    stored_runs,
    wait_until,
    write_instances,
)

dask = pytest.importorskip("dask")
pytest.importorskip("distributed")

_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def cluster(tmp_path):
    """Starts the scheduler, and gives its address, its process and a function that starts a worker."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    quiet = {"module": "dask", "cwd": elsewhere, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    quiet["env"] = os.environ | {"TMPDIR": str(elsewhere)}
    with ExitStack() as stack:
        file = elsewhere / "scheduler.json"
        scheduler = stack.enter_context(
            started("scheduler", *_LOOPBACK, "--port", 0, "--scheduler-file", file, **quiet)
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = "worker", address, *_LOOPBACK, "--nthreads", 1, "--no-nanny"
        yield address, scheduler, lambda: stack.enter_context(started(*options, **quiet))


def test_results_equal_the_local_ones_though_a_worker_is_killed(cli, cluster, tmp_path):
    address, scheduler, start_worker = cluster
    workers = {worker.pid: worker for worker in (start_worker(), start_worker())}
    home = write_instances(tmp_path / "home")
    (home / "mine.py").write_text("from bench_test_remote import gated, sample\n")
    shutil.copy(ALGORITHMS, home / "bench_test_remote.py")
    study = "bench", ".", "--algorithm", "mine:gated", "--schedules", 50, "--runs", 3, "--workers", 1
    study += "--param", f"folder={tmp_path}", "--param", "free=12"
    local, remote, starts = tmp_path / "local.jsonl", tmp_path / "remote.jsonl", tmp_path / "starts"
    with started(*study, "-o", local, cwd=home) as bench:
        assert bench.wait() == 0, bench.communicate()
    kept = shutil.copytree(home, tmp_path / "kept" / "home")

    with started(*study, "--cluster", address, "-o", remote, cwd=home) as bench:
        held = wait_until(lambda: lines_of(starts)[12:])[0].split(maxsplit=2)
        shutil.rmtree(home)  # from here on, workers could read neither instances nor code from it
        workers[int(held[1])].kill()
        (tmp_path / "open").touch()
        assert bench.wait() == 0, bench.communicate()
    assert held[2].startswith(str(tmp_path / "elsewhere"))
    assert len(outcomes(local)) == 9 and outcomes(remote) == outcomes(local)

    (tmp_path / "open").unlink()
    seen, impatient = len(lines_of(starts)), {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "3s"}
    more = *study, "--runs", 4, "--cluster", address, "-o", remote
    with started(*more, cwd=kept, env=os.environ | impatient) as bench:
        wait_until(lambda: len(lines_of(starts)) > seen or bench.poll())
        scheduler.kill()
        message = bench.communicate()[1]
    assert bench.returncode == 2 and "the same command resumes" in message and "Traceback" not in message
    assert len(stored_runs(remote)) == 9


def test_no_scheduler(cli, tmp_path):
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        study = write_instances(tmp_path / "mine"), "--algorithm", f"{ALGORITHMS}:sample"
        done = cli("bench", *study, "--cluster", address, "-o", tmp_path)
    assert done.status == 2 and f"{address}: no Dask scheduler can be reached" in done.err
