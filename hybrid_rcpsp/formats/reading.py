"""Reading a project from a file in any format."""

from os import PathLike
from pathlib import Path

from hybrid_rcpsp.errors import InputError, located
from hybrid_rcpsp.formats import patterson, project_json, psplib
from hybrid_rcpsp.formats.text import decode_text, read_bytes
from hybrid_rcpsp.project import Project

_BY_EXTENSION = {".json": project_json, ".sm": psplib, ".rcp": patterson}


def read(path: str | PathLike[str]) -> Project:
    """Read a project. The format is recognised by content."""
    return parse_project(read_bytes(Path(path)), Path(path))


def parse_project(data: bytes, path: Path) -> Project:
    """Read a file's content. `path` only names the project and its errors."""
    with located(file=path):
        text = decode_text(data)
        recognised = next((module for module in _BY_EXTENSION.values() if module.recognises(text)), None)
        # For a damaged file, the reader that its extension suggests can say what is wrong.
        module = recognised or _BY_EXTENSION.get(path.suffix.lower())
        if module is None:
            raise InputError("the content is not PSPLIB, Patterson or our JSON format", place="line 1")
        return module.parse(text, path.stem)
