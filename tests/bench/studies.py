"""What the tests of bench and report share."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from hybrid_rcpsp import generate, write
from hybrid_rcpsp.bench.instances import Instance

SAMPLES = Path(__file__).parent / "samples"
ALGORITHMS = Path(__file__).parent / "algorithms.py"


def write_instances(folder, sizes=(10, 11, 12)):
    """Tight enough that no run ends early."""
    folder.mkdir(parents=True, exist_ok=True)
    for size in sizes:
        write(generate(size, rf=1, rs=0.2), folder / f"size{size}.sm")
    return folder


def stored_runs(path):
    records = map(json.loads, path.read_text().splitlines())
    return [record for record in records if record.get("record") == "run"]


def outcomes(path):
    """All that must not depend on where or when a run took place."""
    return sorted(
        (
            run["instance"],
            run["seed"],
            run["makespan"],
            run["schedules"],
            run["starts"],
            [p[1:] for p in run["trace"]],
        )
        for run in stored_runs(path)
    )


@contextmanager
def started(*arguments, module="hybrid_rcpsp", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([sys.executable, "-m", module, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def lines_of(path):
    return path.read_text().split("\n")[:-1] if path.exists() else []


def write_results(path, makespans, *, critical_path=100, folder="made", project=None, **fields):
    """A results file from {label: {instance: [the makespan with each seed]}}. None is a failed run."""
    project = project or generate(3)
    records = [{"format": "hybrid-rcpsp results", "format_version": 1}]
    for name in dict.fromkeys(name for by_instance in makespans.values() for name in by_instance):
        instance = Instance.of(project, name=name, folder=folder, source=name)
        names = {"set": instance.set, "instance": name, "digest": instance.digest}
        facts = {"critical_path": critical_path, "nc": 1.5, "rf": 0.5, "rs": 0.3, "project": instance.packed}
        records.append({"record": "instance", **names, **facts})
        for label, by_instance in makespans.items():
            for seed, makespan in enumerate(by_instance.get(name, [])):
                run = {"record": "run", **names, "label": label, "algorithm": "hybrid", "ls": "none"}
                run |= {"parameters": {}, "threads": 1, "code": None, "max_schedules": 1000}
                run |= {"time_limit": None, "seed": seed, "versions": {}, "machine": {"processor": "any"}}
                records.append(run | _outcome(makespan, critical_path) | fields)
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def _outcome(makespan, bound):
    if makespan is None:
        return {"status": "failed", "error": "it broke"}
    return {
        "status": "optimal" if makespan == bound else "feasible",
        "makespan": makespan,
        "lower_bound": bound,
        "schedules": 1000,
        "seconds": 0.5,
        "solver_calls": 0,
        "solver_seconds": 0,
        "starts": {},
        "trace": [[0.001, 1, makespan + 20, bound], [0.1, 100, makespan, bound]],
    }


def table_in(markdown, title):
    """The rows of the table under the first heading with `title` in it."""
    section = next(part for part in f"\n{markdown}".split("\n## ")[1:] if title in part.split("\n")[0])
    head, _, *rows = (line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("|"))
    return [dict(zip(head, row, strict=True)) for row in rows]
