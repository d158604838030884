"""`hybrid-rcpsp solve`"""

import argparse
import json
from pathlib import Path

from hybrid_rcpsp.cli.common import add_param_option, for_each_file, named_values, output_paths, progress_line
from hybrid_rcpsp.cli.inputs import add_input_options, read_input
from hybrid_rcpsp.errors import InputError
from hybrid_rcpsp.formats.output import write_atomically
from hybrid_rcpsp.formats.solution_json import read_starts
from hybrid_rcpsp.project import Project
from hybrid_rcpsp.report import text
from hybrid_rcpsp.result import Interrupted, Result
from hybrid_rcpsp.schedule import find_violations
from hybrid_rcpsp.search.algorithm import LOCAL_SEARCHES
from hybrid_rcpsp.solve import ALGORITHMS, checked_limits, choose_algorithm, solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="a project")
    add("--algorithm", default="hybrid", metavar="NAME", help=f"{', '.join(ALGORITHMS)}, or MODULE:FUNCTION")
    add("--ls", choices=LOCAL_SEARCHES, help="who reschedules blocks (default for hybrid: cpsat)")
    add("--schedules", type=int, metavar="N", help="stop after N decoding passes")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="stop after this time (with no limit: a few seconds)",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--workers", type=int, metavar="N", help="threads (default: all cores)")
    add("--start", type=Path, metavar="SOLUTION", help="improve on a saved solution")
    add_param_option(parser)
    add("--json", action="store_true", help="print one JSON object per file, and nothing else")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="save the result; {name} stands for the input's name",
    )
    add_input_options(parser)


def run(options: argparse.Namespace) -> int:
    checked_limits(options.schedules, options.time_limit, options.seed, options.workers)
    if options.output and options.output.suffix.lower() != ".json":
        raise InputError("a solution is saved as .json", file=options.output)
    outputs = output_paths(options.output, options.files)
    params = named_values(options.param, "--param")
    choose_algorithm(options.algorithm, options.ls, params)

    def solve_file(path: Path) -> None:
        project = read_input(path, options)
        start = _saved_starts(options.start, project) if options.start else None
        try:
            with progress_line() as show:
                result = solve(
                    project,
                    algorithm=options.algorithm,
                    ls=options.ls,
                    schedules=options.schedules,
                    time_limit=options.time_limit,
                    seed=options.seed,
                    workers=options.workers,
                    start=start,
                    params=params,
                    progress=lambda state: show(text.progress(state)),
                )
        except Interrupted as interruption:
            _deliver(project, interruption.result, outputs.get(path), options.json)
            raise
        _deliver(project, result, outputs.get(path), options.json)

    return for_each_file(options.files, solve_file)


def _saved_starts(path: Path, project: Project) -> dict[str, int]:
    starts = read_starts(path)
    if violations := find_violations(project, starts):
        raise InputError(
            f"this is not a schedule of {project.name}: {violations[0]}", file=path, place="starts"
        )
    return starts


def _deliver(project: Project, result: Result, output: Path | None, as_json: bool) -> None:
    """Save and print, each even if the other fails."""
    try:
        if output:
            write_atomically(output, json.dumps(result.to_dict(), indent=2) + "\n")
    finally:
        print(json.dumps(result.to_dict()) if as_json else text.solution(project, result), flush=True)
