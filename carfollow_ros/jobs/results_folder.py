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

OUTPUTS = ('report.html', 'metrics.json', 'trace.csv', 'trace-car*.csv', 'bag', 'runs',
           'results.csv', 'journal.jsonl')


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


def prepare(out: str | None, inputs: Iterable[str | None] = ()) -> Path:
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
            if any(Path(given).resolve().is_relative_to(path.resolve()) for path in earlier):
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
