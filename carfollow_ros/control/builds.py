"""Find the compiled build of the controller, if there is one of exactly this source.

Compiled modules lie in a folder named by a digest of the source, never beside it. After any edit
that folder is no longer looked in, so a stale module cannot shadow a source file.
"""

from __future__ import annotations

import functools
import hashlib
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

FOLDER = '_compiled'
LIBRARY = 'stages'  # mypyc puts the code in one library, named this and `__mypyc`
_CONTROL = Path(__file__).parent


def digest() -> str:
    """Return a name that changes with any source file of `control`."""
    found = hashlib.sha256()
    for path in sorted([*_CONTROL.glob('*.py'), *_CONTROL.glob('[a-z]*/*.py')]):
        found.update(path.relative_to(_CONTROL).as_posix().encode() + b'\0' + path.read_bytes())
    return f'of_{found.hexdigest()[:16]}'


@functools.cache
def compiled_folder() -> Path | None:
    """Return the folder of this source's compiled modules for this Python, if it exists."""
    if not (_CONTROL / FOLDER).is_dir():
        return None
    folder = _CONTROL / FOLDER / digest()
    return folder if (folder / f'{LIBRARY}__mypyc{EXTENSION_SUFFIXES[0]}').exists() else None


def description() -> str:
    """Say which build runs."""
    if compiled_folder():
        return 'compiled'
    if (_CONTROL / FOLDER).is_dir():
        return 'pure Python; a stale build is ignored'
    return 'pure Python'
