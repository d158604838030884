"""Turn the results of schedules.toml or seconds.toml into the page of the same name."""

import argparse
import json
import os
from pathlib import Path

import pandas as pd

from experiments.tables import markdown
from hybrid_rcpsp.bench.best_known import BestKnown
from hybrid_rcpsp.bench.results import load_runs
from hybrid_rcpsp.formats.output import write_atomically

SCHEDULES = """\
# hybrid by schedule budget

From `schedules.toml`: `--ls none` on the full sets, with every decoding and justification pass counted. Each
figure is the mean over the seeds, and the range is that of the single seeds. Best known values are those of
January 2025; on j30 they are the optima.

{table}
"""

SECONDS = """\
# hybrid and its peers by wall time

From `seconds.toml`: the 60 instances `j120*_1`, one run each with seed 0, on both cores of this machine:
{machine[processor]}, {machine[system]}. Best known values are those of January 2025. Plain CP-SAT and
PyJobShop (on CP-SAT) have their default settings. PyJobShop is given 2 s of solving, and we take its schedule
but not its bound.

{table}
"""


def scored(results: list[Path]) -> pd.DataFrame:
    runs = load_runs(results)
    if (runs["status"] == "failed").any():
        raise SystemExit("some runs failed")
    known = BestKnown([Path(os.environ["HYBRID_RCPSP_BENCHMARKS"]) / "best-known.csv"])
    best = pd.Series([known.find(*key).upper for key in zip(runs["set"], runs["instance"], strict=True)])
    return runs.assign(
        over_path=100 * (runs["makespan"] / runs["critical_path"] - 1),
        over_best=100 * (runs["makespan"] / best - 1),
        at_best=runs["makespan"] <= best,
        proved=runs["status"] == "optimal",
    )


def by_schedules(runs: pd.DataFrame) -> str:
    rows = [
        ["set", "schedules", "seeds", "% over critical path", "range", "% over best known", "at best known"]
    ]
    for (name, budget), group in runs.groupby(["set", "max_schedules"], sort=False, observed=True):
        seeds = group.groupby("seed")["over_path"].mean()
        at_best = f"{group['at_best'].sum() / len(seeds):.1f} of {group['instance'].nunique()}"
        figures = (
            f"{seeds.mean():.2f}",
            f"{seeds.min():.2f} to {seeds.max():.2f}",
            f"{group['over_best'].mean():.2f}",
        )
        rows.append([name, f"{budget:,}", str(len(seeds)), *figures, at_best])
    rows[1:] = sorted(rows[1:], key=lambda row: (len(row[0]), row[0], len(row[1]), row[1]))
    return SCHEDULES.format(table=markdown(rows))


def by_seconds(runs: pd.DataFrame) -> str:
    rows = [["method", "limit, s", "% over best known", "at best known", "proved optimal", "mean seconds"]]
    for label, group in runs.groupby("label", sort=False, observed=True):
        outside = label == "PyJobShop"
        limit, proved = (2, "–") if outside else (group["time_limit"].iloc[0], group["proved"].sum())
        figures = (
            f"{group['over_best'].mean():.2f}",
            group["at_best"].sum(),
            proved,
            f"{group['seconds'].mean():.2f}",
        )
        rows.append([str(label), f"{limit:g}", *map(str, figures)])
    return SECONDS.format(machine=json.loads(runs["machine"].iloc[0]), table=markdown(rows))


def main() -> None:
    pages = {"schedules": by_schedules, "seconds": by_seconds}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=pages)
    parser.add_argument("results", type=Path, nargs="+")
    options = parser.parse_args()
    page = pages[options.study](scored(options.results))
    write_atomically(Path(__file__).with_name(f"{options.study}.md"), page)
    print(page)


if __name__ == "__main__":
    main()
