"""Measure the decoders, the search and start-up on an idle Linux machine, and write speed.md."""

import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from experiments.harness.measure import timed
from experiments.hybrid.plain_decoder import decode_plainly, decode_with_vectors
from experiments.tables import markdown
from hybrid_rcpsp import Project, generate, read, solve, write
from hybrid_rcpsp.bench.worker import environment
from hybrid_rcpsp.kernels.calls import call_random_order
from hybrid_rcpsp.kernels.layout import FORWARD
from hybrid_rcpsp.kernels.packing import PROFILES, new_workspace, pack
from hybrid_rcpsp.normal_form import NormalForm

BENCHMARKS = Path(os.environ.get("HYBRID_RCPSP_BENCHMARKS", ""))
LISTS = 1000

PAGE = """\
# Speed

Written by `python -m experiments.hybrid.speed` on {machine[processor]}, {machine[cores]} cores.

## One pass of the serial decoder

Microseconds on one core, over {lists:,} random lists for each of 12 instances spread over the set. All four
decoders gave the same makespans. The product picks `words` for both sets.

{decoders}

## The whole search

`hybrid --ls none` with 50,000 schedules on the same instances: all of `solve`, divided by its schedules.

{search}

## Start-up

Wall time of the whole process. The first run begins with an empty cache; the others are medians of five.

{start_up}

## Large projects

`solve --time-limit 5` on generated projects (4 resources, RF 0.5, RS 0.1), with all defaults.

{large}
"""


def sample(name: str) -> list[Project]:
    paths = sorted((BENCHMARKS / name).iterdir())
    return [read(path) for path in paths[:: len(paths) // 12]]


def fastest(function: Callable[[], Any]) -> tuple[float, Any]:
    times = []
    for _ in range(3):
        began, value = time.perf_counter(), function()
        times.append(time.perf_counter() - began)
    return min(times), value


def decoder_microseconds(project: Project) -> list[float]:
    network = NormalForm(project).network
    packed = pack(network)
    work, orders = new_workspace(packed), np.empty((LISTS, network.size), np.uint32)
    for order in orders:
        call_random_order(packed, work, FORWARD, order)
    finish, load = (
        np.empty(network.size, np.int64),
        np.zeros((network.horizon, len(packed.capacity)), np.int32),
    )
    decoders = [partial(decode_plainly, packed, orders, load, finish)]
    for packed in (pack(network, profile) for profile in PROFILES):
        decoders.append(partial(decode_with_vectors, packed, new_workspace(packed), orders, finish))
    seconds, totals = zip(*map(fastest, decoders), strict=True)
    if len(set(totals)) > 1:
        raise SystemExit(f"the decoders disagree on {project.name}")
    return [1e6 * value / LISTS for value in seconds]


def search_microseconds(projects: list[Project], workers: int) -> float:
    results = [solve(project, ls="none", schedules=50_000, workers=workers) for project in projects]
    return 1e6 * sum(result.seconds for result in results) / sum(result.schedules for result in results)


def start_up(scratch: Path) -> str:
    easy = BENCHMARKS / "j30" / "j301_1.sm"
    os.environ["HYBRID_RCPSP_CACHE"] = str(scratch)
    rows = [["command", "seconds"], ["first `solve j301_1.sm`", f"{timed('solve', easy).seconds:.1f}"]]
    for name, arguments in (("`solve j301_1.sm`", ["solve", easy]), ("`--help`", ["--help"])):
        rows.append([name, f"{statistics.median(timed(*arguments).seconds for _ in range(5)):.2f}"])
    return markdown(rows)


def large(scratch: Path) -> str:
    rows = [["activities", "seconds", "schedules", "makespan", "lower bound", "peak MB"]]
    for size in (300, 3000, 30_000):
        project, solution = scratch / "project.json", scratch / "solution.json"
        write(generate(size, rf=0.5, rs=0.1), project)
        cost = timed("solve", project, "--time-limit", 5, "-o", solution)
        result = json.loads(solution.read_text())
        counts = (f"{result[key]:,}" for key in ("schedules", "makespan", "lower_bound"))
        rows.append([f"{size:,}", f"{result['seconds']:.2f}", *counts, f"{cost.megabytes:.0f}"])
    return markdown(rows)


def main() -> None:
    decoders, search = [["set", "plain loops", *PROFILES]], [["set", "µs, one worker", "µs, two workers"]]
    for name in ("j120", "rg300"):
        projects = sample(name)
        means = np.mean([decoder_microseconds(project) for project in projects], axis=0)
        decoders.append([name, *(f"{mean:.1f}" for mean in means)])
        search.append([name, *(f"{search_microseconds(projects, workers):.1f}" for workers in (1, 2))])
    with tempfile.TemporaryDirectory() as scratch:
        tables = {"start_up": start_up(Path(scratch)), "large": large(Path(scratch))}
    page = PAGE.format(
        machine=environment()["machine"],
        lists=LISTS,
        decoders=markdown(decoders),
        search=markdown(search),
        **tables,
    )
    Path(__file__).with_name("speed.md").write_text(page, encoding="utf-8")
    print(page)


if __name__ == "__main__":
    main()
