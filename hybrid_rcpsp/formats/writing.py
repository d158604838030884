"""Writing a project to a file."""

from os import PathLike
from pathlib import Path

from hybrid_rcpsp.errors import InputError
from hybrid_rcpsp.formats import project_json
from hybrid_rcpsp.formats.output import write_atomically
from hybrid_rcpsp.project import Project


def write(project: Project, path: str | PathLike[str]) -> None:
    """Write a project in the format that the extension names."""
    if Path(path).suffix.lower() != ".json":
        raise InputError("a project is written as .json", file=path)
    write_atomically(Path(path), project_json.render(project))
