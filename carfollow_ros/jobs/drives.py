"""Find the drives in a folder: each bag and each CSV file, at any depth."""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Sequence
from pathlib import Path

from carfollow_ros.errors import InputError
from carfollow_ros.recording.bags.parts import SUFFIXES

_DRIVES = ('.csv', '.tsv', *SUFFIXES)


def _is_bag(folder: Path) -> bool:
    return (folder / 'metadata.yaml').exists()


def _is_run(folder: Path) -> bool:
    """Tell whether a folder holds the results of one run, whose bag and trace are one drive."""
    return (folder / 'metrics.json').exists() and (folder / 'trace.csv').exists()


def _is_replay(folder: Path) -> bool:
    """Tell whether it holds those of a replay, which are no drive of their own."""
    try:
        return 'loop' in json.loads((folder / 'metrics.json').read_text())
    except (OSError, ValueError, TypeError):
        return False


class Drives:
    """`found` has each by its name, which is its path below the folder. `others` are no drives."""

    def __init__(self, given: Sequence[str], skipped: Collection[str | None]) -> None:
        self.found: dict[str, Path] = {}
        self.others: list[str] = []
        paths = [Path(os.path.abspath(os.path.expanduser(path))) for path in given]
        for path, word in zip(paths, given):
            if not os.path.lexists(path):
                raise InputError(f'{word} does not exist; name a folder of bags or CSV files')
        self._root = Path(os.path.commonpath([
            path if path.is_dir() and not (_is_bag(path) or _is_run(path)) else path.parent
            for path in paths]))
        self._seen = {Path(os.path.expanduser(path)).resolve() for path in skipped if path}
        self._seen -= {path.resolve() for path in paths}
        for path in paths:
            self._take(path)
        if not self.found:
            raise InputError(f'{given[0]} holds no bag or CSV file; name a folder that does')

    def _take(self, path: Path) -> None:
        name = path.relative_to(self._root).as_posix()
        if not path.is_dir():
            if path.suffix.lower() in _DRIVES:
                self.found[name] = path
            else:
                self.others.append(name)
        elif path.resolve() in self._seen:  # our own results, or a link back up
            return
        elif _is_replay(path):
            self.others.append(name)
        elif _is_bag(path) or _is_run(path):
            self.found[name] = path
        else:
            self._enter(path, name)

    def _enter(self, folder: Path, name: str) -> None:
        self._seen.add(folder.resolve())
        try:
            entries = sorted(folder.iterdir())
        except OSError:
            self.found[name] = folder  # so it fails, and alone
            return
        for entry in entries:
            if not entry.name.startswith('.'):
                self._take(entry)
