"""How every command that takes a project file reads it."""

import argparse
from pathlib import Path

from hybrid_rcpsp.formats.reading import read
from hybrid_rcpsp.project import Project


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """The flags that say how to read a file."""


def read_input(path: Path, options: argparse.Namespace) -> Project:
    return read(path)
