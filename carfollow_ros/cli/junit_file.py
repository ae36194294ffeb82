"""The file that `--junit` names."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from carfollow_ros.files.writing import writing
from carfollow_ros.jobs.results_folder import writable
from carfollow_ros.report.junit import ERROR, Case, junit
from carfollow_ros.simulation.own_code.calls import LawError


def junit_path(options: Namespace, inputs: Iterable[str | Path | None]) -> Path | None:
    """Return it, if one was asked for. It must be no input, nor the file of the user's class."""
    class_file, _, _ = (options.law or '').rpartition(':')
    return writable(options.junit, [*inputs, class_file]) if options.junit else None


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
