"""Time and memory for reading, levelling and drawing a plan of 2,000 tasks and 200 resources.

python experiments/plans/large_plan.py            measures, and writes results.md beside this file
python experiments/plans/large_plan.py --make FILE [--tasks N] [--resources N]    only writes the plan
"""

import argparse
import json
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from hybrid_rcpsp import read_plan, write

RUNS = [(".xlsx", ".html"), (".xlsx", ".png"), (".xlsx", ".svg"), (".xlsx", ".xlsx"), (".xml", ".xml")]
PHASE = 25


def make_plan(path: Path, tasks: int, resources: int) -> None:
    """Phases of 25 tasks each. A tenth of the crews share most of the work, so the search is long."""
    rng = random.Random(1)
    crews = [f"Crew {number}" for number in range(1, resources + 1)]
    weights = [30 if number < resources / 10 else 1 for number in range(resources)]
    rows = ["ID,Task Name,Outline Level,Duration,Predecessors,Resource Names"]
    for task in range(tasks):
        phase, step = divmod(task, PHASE)
        if not step:
            after = f"P{rng.randrange(phase)}" if phase and rng.random() < 0.6 else ""
            rows.append(f"P{phase},Phase {phase + 1},1,,{after},")
        before = rng.sample(range(task - step, task), min(step, rng.randint(0, 2)))
        links = ";".join(f"{k + 1}{rng.choice(['', '', '', '', 'SS+2d', 'FF', 'FS+1d'])}" for k in before)
        team = dict.fromkeys(rng.choices(crews, weights, k=rng.randint(1, 3)) + crews[task : task + 1])
        needs = ";".join(crew + rng.choice(["", "", "[50%]", "[200%]"]) for crew in team)
        rows.append(
            f"{task + 1},Work package {phase + 1}.{step + 1},2,{rng.randint(1, 12)} days,{links},{needs}"
        )
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "plan.csv")
        table.write_text("\n".join(rows) + "\n")
        write(read_plan(table, start_date="2027-03-01"), path)


def measure(source: Path, output: Path) -> tuple[float, float, dict[str, int]]:
    """Wall seconds and peak megabytes of the whole process, and its result."""
    command = [sys.executable, "-m", "hybrid_rcpsp", "solve", str(source), "--json", "-o", str(output)]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        result = json.loads(process.stdout.read())
        _, _, usage = os.wait4(process.pid, 0)
    return (
        time.perf_counter() - began,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
        result,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", type=int, default=2000)
    parser.add_argument("--resources", type=int, default=200)
    parser.add_argument("--make", type=Path, metavar="FILE")
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).with_name("results.md"))
    options = parser.parse_args()
    if options.make:
        make_plan(options.make, options.tasks, options.resources)
        return
    lines = [
        f"# A plan of {options.tasks:,} tasks and {options.resources} resources\n",
        "Written by `python experiments/plans/large_plan.py`. Each row is one run of `hybrid-rcpsp solve`",
        "with its default search, timed as a whole process, after one untimed run that compiles the kernels.",
        f"Machine: {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.\n",
        "| input | output | seconds | peak MB | makespan | lower bound |",
        "|---|---|---|---|---|---|",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for extension in (".xlsx", ".xml"):
            make_plan(Path(folder, f"plan{extension}"), options.tasks, options.resources)
        measure(Path(folder, "plan.xlsx"), Path(folder, "warm.json"))
        for source, target in RUNS:
            seconds, peak, result = measure(Path(folder, f"plan{source}"), Path(folder, f"result{target}"))
            cells = source, target, f"{seconds:.1f}", round(peak), result["makespan"], result["lower_bound"]
            lines.append(f"| {' | '.join(map(str, cells))} |")
    options.output.write_text("\n".join(lines) + "\n")
    print("\n".join(lines))


if __name__ == "__main__":
    main()
