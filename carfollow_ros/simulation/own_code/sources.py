"""Import the user's module, and keep its source so that a machine without the files can run it."""

from __future__ import annotations

import importlib
import os
import sys
import threading
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

_SCRIPT = '_carfollow_own_law'  # a file's name as a module; its own could hide a library
_NEVER_CARRIED = ('carfollow_ros', '__main__', '__mp_main__')
_LOCK = threading.Lock()  # a Dask worker has several threads


class Source(NamedTuple):
    """One Python file."""

    module: str
    path: str
    text: bytes


class Code(NamedTuple):
    """A module to import, and the user's files that it is made of."""

    module: str
    sources: tuple[Source, ...]


_imported: dict[Code, ModuleType] = {}


class _Carried(MetaPathFinder, Loader):
    """Imports modules from their kept source."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = {source.module: source for source in sources}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if source := self._sources.get(name):
            file = Path(source.path)
            folders = [str(file.parent)] if file.name == '__init__.py' else None
            return spec_from_file_location(name, file, loader=self,
                                           submodule_search_locations=folders)
        if any(module.startswith(f'{name}.') for module in self._sources):
            return ModuleSpec(name, None, is_package=True)  # a folder with no __init__.py
        return None

    def exec_module(self, module: ModuleType) -> None:
        source = self._sources[module.__name__]
        exec(compile(source.text, source.path, 'exec', dont_inherit=True), module.__dict__)


def _import_from(code: Code) -> ModuleType:
    for source in code.sources:  # a worker may hold an earlier version
        sys.modules.pop(source.module, None)
    finder = _Carried(code.sources)
    sys.meta_path.insert(0, finder)
    try:
        return importlib.import_module(code.module)
    finally:
        sys.meta_path.remove(finder)


def module_of(code: Code) -> ModuleType:
    """Return the module, which each process runs once."""
    with _LOCK:
        if code not in _imported:
            _imported[code] = _import_from(code)
        return _imported[code]


def _search(folder: Path) -> None:
    """Let a folder's modules be imported. It comes last, so that they hide no library."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()


def _sources_in(folder: Path, package: str = '') -> list[Source]:
    """Return the modules that have been imported from a folder, and those of a package."""
    sources = []
    for name, module in sorted(sys.modules.copy().items()):
        top = name.partition('.')[0]
        file = getattr(module, '__dict__', {}).get('__file__')
        if top in _NEVER_CARRIED or not (isinstance(file, str) and file.endswith('.py')):
            continue
        path = Path(file)
        is_beside = path == folder / f'{top}.py' or path.is_relative_to(folder / top)
        if (is_beside or top == package) and path.is_file():
            sources.append(Source(name, file, path.read_bytes()))
    return sources


def load_file(path: Path) -> Code:
    """Run a file, which may import those beside it."""
    script = Source(_SCRIPT, str(path), path.read_bytes())
    _search(path.parent)
    module = _import_from(Code(_SCRIPT, (script,)))
    code = Code(_SCRIPT, (script, *_sources_in(path.parent)))
    _imported[code] = module
    return code


def load_module(name: str) -> Code:
    """Import a module that is installed or in the working folder."""
    folder = Path(os.getcwd())
    _search(folder)
    module = importlib.import_module(name)
    code = Code(name, tuple(_sources_in(folder, name.partition('.')[0])))
    _imported[code] = module
    return code
