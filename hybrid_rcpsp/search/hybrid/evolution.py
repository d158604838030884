"""Running rounds of the genetic search."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hybrid_rcpsp import clock
from hybrid_rcpsp.kernels.layout import BEST, NEVER, Packed, Workspace
from hybrid_rcpsp.kernels.packing import aligned_zeros, new_workspace
from hybrid_rcpsp.search.hybrid.breeding import Settings
from hybrid_rcpsp.search.hybrid.generations import BAR, BOARD_SIZE, GIVEN_MAKESPAN, OVER, ROUND_USED, breed
from hybrid_rcpsp.search.hybrid.parameters import Parameters
from hybrid_rcpsp.search.hybrid.population import new_population
from hybrid_rcpsp.search.run import Run, typical_pass_seconds

_SLICE_SECONDS = 0.004  # between returns to Python
_BROOD_SHARE = 0.25
_MAX_SURVIVORS = 3000
_MAX_CELLS = 8_000_000  # slots times activities, at 17 bytes each
_SMALL_PROJECT = 50  # activities; there, mating with near neighbours traps more than it helps
_BIRTHS_PER_THREAD = 3
_MIN_SHARED_SECONDS = 0.005


class Round(NamedTuple):
    schedules: int
    until_the_end: bool = False  # the run's time limit ends it, and `schedules` is only an estimate


class Earnings(NamedTuple):
    """What the last round achieved. Seconds are measured under a time limit, and otherwise rest on counts."""

    pass_seconds: float
    seconds_per_period: float = 0.0
    stalled: bool = False


class Evolution:
    def __init__(self, run: Run, parameters: Parameters) -> None:
        self._run = run
        self._parameters = parameters
        self._load = _weighted_load(run.packed)
        self._workspaces: list[Workspace] = []
        self.earnings = Earnings(typical_pass_seconds(run.network))

    def evolve(self, planned: Round, beside: Callable[[], None] | None = None) -> None:
        """Run a round from a fresh population. One worker does `beside` first, and joins in afterwards."""
        run = self._run
        if not run.going():
            return
        settings = self._settings(planned)
        population = new_population(2 * settings.survivors, run.network.size)
        board = aligned_zeros(BOARD_SIZE, np.int64)
        board[BAR] = board[GIVEN_MAKESPAN] = NEVER
        given, before = run.incumbent.starts, run.incumbent.makespan
        # The last round's best would only narrow this one. A schedule from elsewhere brings something new.
        if given is not None and before < run.work.ledger[BEST]:
            population.starts[0], board[GIVEN_MAKESPAN] = given, run.network.makespan(given.tolist())
        began, seconds = clock.now(), run.seconds_left if planned.until_the_end else math.inf

        def work_on(workspace: Workspace, until: int) -> None:
            share = (clock.now() - began) / seconds
            breed(run.packed, run.work, workspace, population, settings, board, until, share)

        def assist(workspace: Workspace, task: Callable[[], None] | None) -> None:
            if task:
                task()
            work_on(workspace, 0)

        own, *others = self._workspaces_for(planned, settings, bool(beside))
        passes = max(1, int(_SLICE_SECONDS / self.earnings.pass_seconds))
        with ThreadPoolExecutor(max(1, len(others))) as pool:
            try:
                helpers = [
                    pool.submit(assist, other, None if i else beside) for i, other in enumerate(others)
                ]
                while board[ROUND_USED] < settings.schedules and run.going():
                    work_on(own, min(settings.schedules, int(board[ROUND_USED]) + passes))
                    clock.wait_while_paused(lambda: run.incumbent.stop.requested)
                run.going()
                self._take_stock(int(board[ROUND_USED]), clock.now() - began, before - run.incumbent.makespan)
            except BaseException:
                run.incumbent.stop.request()
                raise
            finally:
                board[OVER] = 1
        for helper in helpers:
            helper.result()

    def _workspaces_for(self, planned: Round, settings: Settings, has_side_task: bool) -> list[Workspace]:
        run = self._run
        worthwhile = planned.schedules * typical_pass_seconds(run.network) >= _MIN_SHARED_SECONDS
        threads = max(1 + has_side_task, min(run.workers, worthwhile * settings.brood // _BIRTHS_PER_THREAD))
        while len(self._workspaces) < threads:
            self._workspaces.append(new_workspace(run.packed, stop=run.incumbent.stop))
        return self._workspaces[:threads]

    def _take_stock(self, schedules: int, seconds: float, periods_won: int) -> None:
        measured = self._run.budget.seconds is not None and schedules and seconds > 0
        each = seconds / schedules if measured else self.earnings.pass_seconds
        self.earnings = Earnings(each, schedules * each / max(1, periods_won), stalled=not periods_won)

    def _settings(self, planned: Round) -> Settings:
        run, chosen = self._run, self._parameters
        wanted = int(chosen.population * planned.schedules**0.5)
        survivors = max(2, min(wanted, _MAX_SURVIVORS, _MAX_CELLS // (2 * run.network.size)))
        # The parallel scheme finds good schedules sooner, but cannot reach all of the best.
        parallel = min(0.35, 20 / planned.schedules**0.5)
        typical_makespan = min(1.1 * run.incumbent.makespan, 1.5 * run.incumbent.lower_bound)
        return Settings(
            seed=int(run.rng.integers(NEVER)),
            schedules=NEVER if planned.until_the_end else planned.schedules,
            survivors=survivors,
            brood=max(1, int(_BROOD_SHARE * survivors)),
            spacing=chosen.spacing,
            decay=chosen.decay,
            tournament=chosen.tournament,
            suitors=chosen.suitors or (1.0 if run.network.size < _SMALL_PROJECT else 2.0),
            windows=chosen.windows,
            relocations=chosen.relocations,
            parallel=parallel if chosen.parallel is None else chosen.parallel,
            margin=chosen.margin,
            mark_scale=255 / max(1.0, typical_makespan),
            time_shift=max(0, int(run.packed.duration.max()).bit_length() - 30),
            load=self._load,
            tails=run.tails,
        )


def _weighted_load(project: Packed) -> np.ndarray:
    """Each activity's shares of the capacities, weighted by each resource's total work, from 0 to 1000."""
    size = len(project.duration)
    user = np.repeat(np.arange(size), np.diff(project.first_use))
    share = project.amount / project.capacity[project.resource]
    scarcity = np.bincount(project.resource, share * project.duration[user], len(project.capacity))
    load = np.bincount(user, share * scarcity[project.resource], size)
    return (1000 * load / (load.max() or 1)).astype(np.int64)
