"""The file that `--junit` names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from carfollow_ros.files.writing import writing
from carfollow_ros.report.junit import ERROR, Case, junit
from carfollow_ros.simulation.own_code.calls import LawError


def write_junit(file: Path | None, document: bytes) -> None:
    """Write it, if one was asked for."""
    if file:
        with writing(file):
            file.write_bytes(document)


@contextmanager
def law_error_to(file: Path | None, command: str) -> Iterator[None]:
    """Write an error in the user's class there, or CI would show an earlier run's passes."""
    try:
        yield
    except LawError as error:
        write_junit(file, junit({command: [Case(command, 'all', ERROR, str(error))]}))
        raise
