"""The entry point for lower bounds. Heavy modules load only when a bound is asked for."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from hybrid_rcpsp import clock
from hybrid_rcpsp.errors import InputError, shown
from hybrid_rcpsp.project import Project
from hybrid_rcpsp.result import Interrupted, Progress
from hybrid_rcpsp.schedule import find_violations
from hybrid_rcpsp.solve import checked_limits, solve
from hybrid_rcpsp.supervision import supervise

if TYPE_CHECKING:
    from hybrid_rcpsp.bounds.standing import Reached

BOUND_FORMAT = "hybrid-rcpsp bound"
BOUND_VERSION = 1
DEFAULT_SECONDS = 10.0

_FIRST_SCHEDULES, _MORE_SCHEDULES = 3000, 100_000


@dataclass(frozen=True, kw_only=True)
class Bound:
    """No schedule is shorter than `lower_bound`. The certificate proves `certified_bound` without a solver.

    `upper_bound` is the length of a checked schedule, or None if a run was cut short before it had one.
    """

    instance: str
    lower_bound: int
    method: str
    certified_bound: int
    critical_path: int
    upper_bound: int | None
    seconds: float
    methods: tuple[Reached, ...]
    _certify: Callable[[], dict[str, Any]] = field(repr=False, compare=False)

    @functools.cached_property
    def certificate(self) -> dict[str, Any]:
        """The certificate format, ready for `verify` or `json.dumps`."""
        return self._certify()

    def to_dict(self) -> dict[str, Any]:
        """Everything but the certificate, ready for `json.dumps`."""
        return {
            "format": BOUND_FORMAT,
            "format_version": BOUND_VERSION,
            "instance": self.instance,
            "lower_bound": self.lower_bound,
            "method": self.method,
            "certified_bound": self.certified_bound,
            "critical_path": self.critical_path,
            "upper_bound": self.upper_bound,
            "seconds": round(self.seconds, 6),
            "methods": [part._replace(seconds=round(part.seconds, 6))._asdict() for part in self.methods],
        }


def bound(
    project: Project,
    *,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Bound:
    """Prove a lower bound on the makespan. Stop at the time limit (10 s) or when a schedule meets the bound.

    `progress` is called about ten times a second. Ctrl-C raises `Interrupted`, with the Bound so far.
    """
    if not isinstance(project, Project):
        raise InputError(f"bound takes a Project, not {shown(project)}; `read` makes one from a file")
    _, time_limit, _, workers = checked_limits(None, time_limit, 0, workers)
    climb = _Climb(project, time_limit or DEFAULT_SECONDS, workers, progress)
    try:
        climb.run()
    except KeyboardInterrupt:
        if not climb.standing.method:
            raise
        raise Interrupted(cast(Any, climb.result())) from None
    return climb.result()


class _Climb:
    """Who does what, on which thread, and for how long."""

    def __init__(
        self, project: Project, seconds: float, workers: int, progress: Callable[[Progress], object] | None
    ) -> None:
        importlib.import_module("hybrid_rcpsp.bounds.ladder")  # before the clock starts
        from hybrid_rcpsp.bounds.standing import Standing
        from hybrid_rcpsp.normal_form import NormalForm

        self.project, self.seconds, self.workers, self.progress = project, seconds, workers, progress
        self.began = clock.now()
        self.form = NormalForm(project)
        self.standing = Standing(self.form.network.horizon)
        self.schedules = 0

    @property
    def left(self) -> float:
        return self.began + self.seconds - clock.now()

    def run(self) -> None:
        from hybrid_rcpsp.bounds.ladder import climb_by_cpsat, climb_by_proofs, direct_bounds
        from hybrid_rcpsp.bounds.prover import Prover, Stage
        from hybrid_rcpsp.exact.problem import back_end

        network, standing = self.form.network, self.standing
        direct_bounds(network, standing)
        self._search(_FIRST_SCHEDULES, self.seconds / 20)
        prover = Prover(network, standing.stop)

        def by_proofs(stage: Stage, share: float) -> None:
            climb_by_proofs(prover, standing, stage, share * self.left)

        def first_lane() -> None:
            by_proofs(Stage.PROPAGATION, 0.3)
            by_proofs(Stage.SHAVING, 0.3)
            by_proofs(Stage.PREEMPTIVE_LP, 0.8)
            if self.workers == 1:
                self._search(_MORE_SCHEDULES, self.left / 20)
            by_proofs(Stage.SEARCH, 1.0 if self.workers > 1 or self.left < 3 else 0.8)
            if self.workers == 1:
                climb_by_cpsat(network, standing, 1)
            if standing.bound >= standing.ceiling:
                standing.stop.request()

        def second_lane() -> None:
            self._search(_MORE_SCHEDULES, self.left / 5)
            climb_by_cpsat(network, standing, self.workers - 1 if prover.tables.fits else self.workers)

        lanes = [first_lane, second_lane][: self.workers]
        if standing.bound >= standing.ceiling or self.left <= 0:
            return
        if self.workers > 1:
            back_end("cpsat")  # its import stops the clock, so no lane may be running yet
        if supervise(lanes, standing.stop, self.began + self.seconds, self._tick):
            raise KeyboardInterrupt

    def _search(self, schedules: int, seconds: float) -> None:
        """A schedule's length is a ceiling: no makespan from there up can be refuted."""
        standing, form = self.standing, self.form
        if standing.starts is None or (standing.bound < standing.ceiling and not standing.stop.requested):
            found = solve(
                self.project,
                ls="none",
                schedules=schedules,
                time_limit=max(1e-3, min(1.0, seconds)),
                workers=1,
            )
            self.schedules += found.schedules
            standing.offer(form.starts_by_position(found.starts), found.makespan // form.unit)

    def _tick(self) -> None:
        standing, unit = self.standing, self.form.unit
        standing.stop_moot_tries()
        if self.progress:
            seconds = clock.now() - self.began
            self.progress(Progress(seconds, self.schedules, standing.ceiling * unit, standing.bound * unit))

    def result(self) -> Bound:
        from hybrid_rcpsp.bounds.proof import Naming, certificate_of

        project, form, standing, unit = self.project, self.form, self.standing, self.form.unit
        proof, starts = standing.proof, standing.starts
        faults = [] if starts is None else find_violations(project, form.starts_by_id(starts))
        if standing.bound > standing.ceiling:
            faults.append(
                f"the bound {standing.bound * unit} by {standing.method} is above a schedule's length"
            )
        if faults:
            raise RuntimeError(f"bound failed its own check, which is a bug: {faults[0]}")
        naming = Naming(
            form.ids, [resource.id for resource in project.resources], form.network.durations, unit
        )
        return Bound(
            instance=project.name,
            lower_bound=standing.bound * unit,
            method=standing.method,
            certified_bound=proof.bound * unit,
            critical_path=form.network.critical_path * unit,
            upper_bound=None if starts is None else form.network.makespan(starts) * unit,
            seconds=clock.now() - self.began,
            methods=tuple(part._replace(bound=part.bound and part.bound * unit) for part in standing.methods),
            _certify=functools.partial(certificate_of, proof, naming),
        )
