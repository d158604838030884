"""Checking a stored answer against its project."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from hybrid_rcpsp.errors import located, shown
from hybrid_rcpsp.formats.documents import read_document
from hybrid_rcpsp.formats.solution_json import starts_in
from hybrid_rcpsp.project import Project
from hybrid_rcpsp.result import Result
from hybrid_rcpsp.schedule import find_violations, makespan_of


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """True when the answer holds. `makespan` is that of a valid schedule."""

    violations: tuple[str, ...] = ()
    makespan: int | None = None

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid


def verify(project: Project, answer: Result | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a Result, a solution file or its parsed content, or a mapping from ids to starts."""
    if isinstance(answer, Result):
        return _verify_solution(project, answer.to_dict())
    if isinstance(answer, Mapping):
        is_document = isinstance(answer.get("starts"), Mapping) or isinstance(answer.get("format"), str)
        return _verify_solution(project, answer if is_document else {"starts": answer})
    with located(file=answer):
        return _verify_solution(project, read_document(Path(answer)))


def _verify_solution(project: Project, document: Mapping[str, Any]) -> Verdict:
    starts = starts_in(document)
    if violations := find_violations(project, starts):
        return Verdict(violations=tuple(violations))
    makespan = int(makespan_of(project, starts))
    if document.get("makespan", makespan) != makespan:
        violations.append(
            f"the stated makespan is {shown(document['makespan'])}, but the schedule's is {makespan}"
        )
    bound = document.get("lower_bound", makespan)
    if not isinstance(bound, int | float) or not bound <= makespan:
        violations.append(
            f"the stated lower bound {shown(bound)} cannot hold for a schedule of length {makespan}"
        )
    elif document.get("status") == "optimal" and bound != makespan:
        violations.append(f"the status is optimal, but the stated lower bound {bound} is below {makespan}")
    return Verdict(violations=tuple(violations), makespan=None if violations else makespan)
