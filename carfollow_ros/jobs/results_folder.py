"""The folder that a job writes to. Earlier results in it are moved aside, never overwritten."""

from __future__ import annotations

import json
import os
import tempfile
import time
from collections.abc import Iterable
from math import isfinite
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError
from carfollow_ros.report.terminal import say

OUTPUTS = ('report.html', 'metrics.json', 'trace.csv', 'trace-car*.csv', 'bag', 'bag.partial',
           'runs', 'results.csv', 'journal.jsonl', 'identified.yaml')
BAG_FILES = ('metadata.yaml', '*.mcap', '*.db3', '*.db3-wal', '*.zstd', '*.bag')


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


def holds_bag(folder: Path) -> bool:
    """Tell whether a folder is itself a bag, whatever results lie in it too."""
    return any(any(folder.glob(pattern)) for pattern in BAG_FILES)


def _would_move(given: str | Path, earlier: list[Path]) -> bool:
    path = Path(os.path.expanduser(given)).absolute()
    # A folder of results stands for its bag or trace.
    if path.is_dir() and not holds_bag(path) and any(
            _would_move(path / name, earlier) for name in ('bag', 'trace.csv')):
        return True
    # A link is lost if either it or its target moves.
    places = (path.resolve(), *(part.parent.resolve() / part.name
                                for part in Path(os.path.abspath(path), '_').parents))
    return path.exists() and any(place.is_relative_to(moved.parent.resolve() / moved.name)
                                 for place in places for moved in earlier)


def prepare(out: str | None, inputs: Iterable[str | Path | None] = ()) -> Path:
    """Return a folder with none of our outputs in it; by default a new one under results/."""
    stamp = time.strftime('%Y%m%d-%H%M%S')
    folder = Path(os.path.expanduser(out or 'results')).absolute()
    try:
        if not out:
            return unused(folder / stamp)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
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
    except OSError as error:
        raise InputError(f'cannot write to {folder} ({error.strerror}); '
                         'name another output folder') from None
    return folder


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def to_json(value: Any) -> str:
    """Write strict JSON: an infinity or NaN becomes null."""
    return json.dumps(_strict(value), indent=2, allow_nan=False) + '\n'
