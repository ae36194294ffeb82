"""Tell whether a recording has changed."""

from __future__ import annotations

import hashlib
from pathlib import Path

from carfollow_ros.jobs.results_folder import BAG_FILES, holds_bag

_HASHED_BYTES = 2 ** 26  # a larger file would take long to read, and goes by its size and date


def fingerprint(path: Path) -> str:
    """Return a text that changes with a file, a bag, or the drive in a folder of results."""
    try:
        if path.is_dir():
            patterns = BAG_FILES if holds_bag(path) else ('bag', 'trace.csv')
            return ' '.join(fingerprint(file) for pattern in patterns
                            for file in sorted(path.glob(pattern)))
        status = path.stat()
        if status.st_size > _HASHED_BYTES or not path.is_file():
            return f'{status.st_size}@{status.st_mtime_ns}'
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return 'unreadable'
