"""Turn the study's results into results.md and results.png."""

import argparse
import io
import json
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.gans.tabulate import finished_runs, paired, parse
from experiments.tables import markdown
from hybrid_rcpsp.formats.output import write_atomically

SEARCHES = ("hybrid", "gans", "ns")
COLOURS = {"none": "#999999", "sgs": "#009e73", "cpsat": "#0072b2", "milp": "#d55e00"}
PLAIN = "plain CP-SAT"
METHODS = [*(f"{search} {ls}" for search in SEARCHES for ls in COLOURS), PLAIN]
PAIRS = [(f"{search} {ls}", f"{search} sgs") for search in SEARCHES for ls in ("cpsat", "milp", "none")]
PAIRS.append((PLAIN, "hybrid sgs"))
FACTORS = {"RF": "resource factor (RF)", "RS": "resource strength (RS)"}

PAGE = """\
# Exact solvers at equal wall time

Made by `summarise.py` on {processor} ({cores} cores), {system}, with {versions}.

One run an instance with seed 0, on one thread. A method is an algorithm and its `--ls`. Makespans are in
percent over the best known ones. RF and RS are measured on each instance.

![Each method's mean, and its difference from sgs by RF and RS](results.png)
{sections}"""

SECTION = """
## {limit:g} s, {count} instances

{overall}

Each back end against `sgs` in the same algorithm. A negative difference favours the first. p is from
Wilcoxon's signed-rank test over the instances, with Holm's correction for this table's {tests} tests.

{pairs}

By RF and by RS, with the number of instances in brackets. These means are not tested.

{classes}
"""


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(
        method=(runs["algorithm"] + " " + runs["ls"]).where(runs["algorithm"] != "cpsat", PLAIN),
        over=100 * (runs["makespan"] / runs["best"] - 1),
        RF=pd.cut(runs["rf"], [0, 0.375, 0.625, 0.875, 1], labels=["0.25", "0.5", "0.75", "1"]),
        RS=pd.cut(
            runs["rs"], [-1, 0.05, 0.15, 0.35, 1], labels=["0–0.05", "0.05–0.15", "0.15–0.35", "0.35–1"]
        ),
    )


def by_class(runs: pd.DataFrame, factor: str) -> pd.DataFrame:
    return runs.pivot_table("over", "method", factor, observed=True)


def class_columns(runs: pd.DataFrame, factor: str, prefix: str = "") -> dict[str, pd.Series]:
    counts = runs.groupby(factor, observed=True)["instance"].nunique()
    return {
        f"{prefix}{name} ({counts[name]})": means.map("{:.2f}".format)
        for name, means in by_class(runs, factor).items()
    }


def method_table(columns: dict[str, pd.Series]) -> str:
    return markdown(
        [["method", *columns], *([name, *(column[name] for column in columns.values())] for name in METHODS)]
    )


def section(limit: float, runs: pd.DataFrame) -> str:
    methods = runs.groupby("method")
    overall = class_columns(runs, "set") | {
        "all": methods["over"].mean().map("{:.2f}".format),
        "proved optimal": (runs["status"] == "optimal").groupby(runs["method"]).sum().map(str),
        "mean s": methods["seconds"].mean().map("{:.2f}".format),
        "longest s": methods["seconds"].max().map("{:.2f}".format),
        "in solver": (methods["solver_seconds"].sum() / methods["seconds"].sum()).map("{:.0%}".format),
    }
    pairs = [["first", "second", "difference", "wins", "ties", "losses", "p", "corrected p"]]
    for test in paired(runs.pivot_table("over", "instance", "method"), PAIRS):
        counts = map(str, (test.wins, test.ties, test.losses))
        pairs.append(
            [
                test.first,
                test.second,
                f"{test.difference:+z.2f}",
                *counts,
                f"{test.p:.2g}",
                f"{test.corrected_p:.2g}",
            ]
        )
    return SECTION.format(
        limit=limit,
        count=runs["instance"].nunique(),
        overall=method_table(overall),
        tests=len(PAIRS),
        pairs=markdown(pairs),
        classes=method_table(class_columns(runs, "RF", "RF ") | class_columns(runs, "RS", "RS ")),
    )


def plot_means(ax: Axes, runs: pd.DataFrame) -> None:
    means = runs.groupby("method")["over"].mean()[METHODS]
    bars = ax.barh(METHODS, means, color=[COLOURS.get(name.split()[-1], "#222222") for name in METHODS])
    ax.bar_label(bars, fmt="%.2f", padding=2)
    ax.invert_yaxis()
    ax.margins(x=0.15, y=0.02)
    ax.set_xlabel("% over the best known makespan")


def plot_differences(ax: Axes, runs: pd.DataFrame, factor: str) -> None:
    means = by_class(runs, factor)
    classes = list(map(str, means.columns))
    for search, marker in zip(SEARCHES, "os^", strict=True):
        for ls in ("cpsat", "milp"):
            difference = means.loc[f"{search} {ls}"] - means.loc[f"{search} sgs"]
            ax.plot(
                classes, difference, marker=marker, color=COLOURS[ls], linewidth=0.8, label=f"{search} {ls}"
            )
    ax.axhline(0, color=COLOURS["sgs"], zorder=0, label="the same search with sgs")
    ax.set(xlabel=FACTORS[factor], ylabel="points over sgs (below 0, the solver helps)")


def figure(by_limit: dict[float, pd.DataFrame]) -> bytes:
    drawing = Figure(figsize=(13, 0.6 + 3.8 * len(by_limit)), layout="constrained")
    for axes, (limit, runs) in zip(
        drawing.subplots(len(by_limit), 3, squeeze=False), by_limit.items(), strict=True
    ):
        plot_means(axes[0], runs)
        axes[0].set_title(f"{limit:g} s, {runs['instance'].nunique()} instances", loc="left", weight="bold")
        axes[2].sharey(axes[1])
        for ax, factor in zip(axes[1:], FACTORS, strict=True):
            plot_differences(ax, runs, factor)
    for ax in drawing.axes:
        ax.spines[["top", "right"]].set_visible(False)
    drawing.legend(
        *drawing.axes[1].get_legend_handles_labels(), loc="outside upper right", ncols=7, frameon=False
    )
    picture = io.BytesIO()
    drawing.savefig(picture, format="png", dpi=90)
    return picture.getvalue()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path(__file__).parent, help="where to write")
    options = parse(parser)
    runs = prepared(finished_runs(options.results, options.benchmarks))
    by_limit = dict(iter(runs.groupby("time_limit")))
    versions = ", ".join(f"{name} {version}" for name, version in json.loads(runs["versions"][0]).items())
    sections = "".join(section(*pair) for pair in by_limit.items())
    text = PAGE.format(**json.loads(runs["machine"][0]), versions=versions, sections=sections)
    write_atomically(options.folder / "results.md", text)
    write_atomically(options.folder / "results.png", figure(by_limit))
    print(text)


if __name__ == "__main__":
    main()
