"""The folder that a job writes to. Earlier results in it are moved aside, never overwritten."""

from __future__ import annotations

import hashlib
import itertools
import json
import os
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import isfinite
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError
from carfollow_ros.files.writing import NO_ROOM, write_whole
from carfollow_ros.jobs import folder_lock
from carfollow_ros.report.terminal import say

OUTPUTS = ('report.html', 'metrics.json', 'trace.csv', 'trace-car*.csv', 'bag', 'bag.partial',
           'runs', 'results.csv', 'journal.jsonl', 'identified.yaml')
_BAG_FILES = ('metadata.yaml', '*.mcap', '*.db3', '*.db3-wal', '*.zstd', '*.bag')
_HASHED_BYTES = 2 ** 26  # a larger file would take long to read, and goes by its size and date


def unused(path: Path) -> Path:
    """Create and return a new folder at this path, or beside it with a number."""
    path.parent.mkdir(parents=True, exist_ok=True)
    candidate, count = path, 1
    while True:
        try:
            candidate.mkdir()
            return candidate
        except FileExistsError:
            count += 1
            candidate = path.with_name(f'{path.name}-{count}')


def _drive_in(folder: Path) -> list[Path]:
    """Return what a folder stands for: its own files if it is a bag, else its bag and trace."""
    return ([file for pattern in _BAG_FILES for file in sorted(folder.glob(pattern))]
            or [*folder.glob('bag'), *folder.glob('trace.csv')])


def fingerprint(path: Path) -> str:
    """Return a text that changes with a file, a bag, or the drive in a folder of results."""
    try:
        if path.is_dir():
            return ' '.join(map(fingerprint, _drive_in(path)))
        status = path.stat()
        if status.st_size > _HASHED_BYTES or not path.is_file():
            return f'{status.st_size}@{status.st_mtime_ns}'
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return 'unreadable'


def _would_move(given: str | Path, earlier: list[Path]) -> bool:
    path = Path(os.path.expanduser(given)).absolute()
    if path.is_dir() and any(_would_move(part, earlier) for part in _drive_in(path)):
        return True
    # A link is lost if either it or its target moves.
    places = (path.resolve(), *(part.parent.resolve() / part.name
                                for part in Path(os.path.abspath(path), '_').parents))
    return path.exists() and any(place.is_relative_to(moved.parent.resolve() / moved.name)
                                 for place in places for moved in earlier)


@contextmanager
def _setting_up(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = 'make room there, or name' if error.errno in NO_ROOM else 'name'
        raise InputError(f'cannot write to {folder} ({error.strerror}); {remedy} another output '
                         'folder') from None


def claim(out: str) -> Path:
    """Return a folder, as it is, that no other command can write to until this one ends."""
    folder = Path(os.path.expanduser(out)).absolute()
    with _setting_up(folder):
        folder.mkdir(parents=True, exist_ok=True)
        folder_lock.acquire(folder)
        tempfile.TemporaryFile(dir=folder).close()
    return folder


def prepare(out: str | None, inputs: Iterable[str | Path | None] = ()) -> Path:
    """Claim a folder and move our earlier outputs aside; by default a new one under results/."""
    stamp = time.strftime('%Y%m%d-%H%M%S')
    if not out:
        results = Path('results').absolute()
        with _setting_up(results):
            return claim(str(unused(results / stamp)))
    folder = claim(out)
    with _setting_up(folder):
        earlier = [path for pattern in OUTPUTS for path in folder.glob(pattern)]
        for given in filter(None, inputs):
            if _would_move(given, earlier):
                raise InputError(f'{given} is among the results in {folder}, which would be moved '
                                 'aside; name another folder with --out')
        if earlier:
            archive = unused(folder / 'earlier' / stamp)
            for path in earlier:
                path.rename(archive / path.name)
            say(f'Moved the earlier results to {archive}')
    return folder


def writable(file: str, inputs: Iterable[str | Path | None] = ()) -> Path:
    """Return a file's path, if it can be written there. Its folder is made."""
    path = Path(os.path.expanduser(file))
    if path.resolve() in (Path(os.path.expanduser(given)).resolve() for given in inputs if given):
        raise InputError(f'{path} is an input of this command; name another file to write')
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f'cannot write {path} ({error.strerror}); name another file') from None
    if path.is_dir():
        raise InputError(f'{path} is a folder; name a file in it')
    return path


def write_beside_earlier(path: Path, text: str) -> None:
    """Write a file that users edit. Another of that name is kept, under a numbered one."""
    data = text.encode(errors='replace')
    if path.is_file() and path.read_bytes() != data:
        names = (path.with_stem(f'{path.stem}-earlier-{count}') for count in itertools.count(1))
        kept = path.rename(next(name for name in names if not name.exists()))
        say(f'Moved the earlier {path.name} to {kept}')
    write_whole(path, data)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def to_json(value: Any) -> str:
    """Write strict JSON: an infinity or NaN becomes null."""
    return json.dumps(_strict(value), indent=2, allow_nan=False) + '\n'
