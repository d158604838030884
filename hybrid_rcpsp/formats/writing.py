"""Writing a project to a file."""

from os import PathLike
from pathlib import Path

from hybrid_rcpsp.errors import InputError
from hybrid_rcpsp.formats import patterson, project_json, psplib
from hybrid_rcpsp.formats.benchmark_form import jobs_of
from hybrid_rcpsp.formats.output import write_atomically
from hybrid_rcpsp.project import Project


def write(project: Project, path: str | PathLike[str]) -> list[str]:
    """Write a project in the format that the extension names, and return what that cannot hold."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json":
        write_atomically(Path(path), project_json.render(project))
        return []
    if suffix not in (".sm", ".rcp"):
        raise InputError("a project is written as .json, .sm or .rcp", file=path)
    jobs, losses = jobs_of(project)
    module = psplib if suffix == ".sm" else patterson
    write_atomically(Path(path), module.render(jobs, [resource.capacity for resource in project.resources]))
    return losses
