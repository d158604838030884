"""`bound` on j120*_1 against the best known lower bounds, and the time to check its certificates."""

from collections.abc import Sequence
from statistics import mean, median

from experiments.bounds.common import (
    Row,
    arguments,
    checked_bound,
    instances,
    known_bounds,
    measure_all,
    publish,
    table,
)


def distance(rows: Sequence[Row], best: Sequence[int], key: str) -> list[object]:
    gaps = [1 - row[key] / known for row, known in zip(rows, best, strict=True)]
    counts = sum(gap > 0 for gap in gaps), gaps.count(0), sum(gap < 0 for gap in gaps)
    return [f"{mean(gaps):.2%}", f"{mean(max(0, gap) for gap in gaps):.2%}", *counts]


def main() -> None:
    parser = arguments(__doc__, threads=2)
    parser.add_argument("--time-limit", type=float, nargs="+", default=[1.0, 30.0], metavar="SECONDS")
    options = parser.parse_args()
    paths, known = instances(options, "j120", "*_1.sm"), known_bounds(options)
    best = [known(path)[0] for path in paths]
    runs = {seconds: measure_all(checked_bound, paths, seconds, options) for seconds in options.time_limit}
    if not all(row["holds"] for rows in runs.values() for row in rows):
        raise SystemExit("a certificate was rejected")

    strength, checking = [], []
    for seconds, rows in runs.items():
        for name, key in (("proved", "lower_bound"), ("certified", "certified_bound")):
            strength.append([f"{seconds:g} s", name, *distance(rows, best, key)])
        times, sizes = [row["check_seconds"] for row in rows], [row["bytes"] / 1e6 for row in rows]
        spreads = [f"{average(values):.2f}" for values in (times, sizes) for average in (median, max)]
        checking.append([f"{seconds:g} s", sum(time < 5 for time in times), *spreads])
    longest = max(runs)
    parts = [
        f"The mean distance below the lower bounds of `best-known.csv`, over {len(paths)} instances. "
        "The second mean gives no credit for a bound above the table's.",
        table(["limit", "bound", "below", "below, no credit", "lower", "equal", "higher"], strength),
        "## Checking\n\nEvery certificate was accepted. Times are the processor's, parsing included.",
        table(["limit", "under 5 s", "median s", "longest s", "median MB", "largest MB"], checking),
        f"## Bounds at {longest:g} s that differ from the table's",
        table(
            ["instance", "proved", "certified", "difference", "method"],
            [
                [
                    row["instance"],
                    row["lower_bound"],
                    row["certified_bound"],
                    f"{row['lower_bound'] - lower:+}",
                    row["method"],
                ]
                for row, lower in zip(runs[longest], best, strict=True)
                if row["lower_bound"] != lower
            ],
        ),
    ]
    publish("j120.md", "Lower bounds on j120*_1", parts, options)


if __name__ == "__main__":
    main()
