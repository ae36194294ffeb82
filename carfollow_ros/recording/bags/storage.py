"""Open a bag in any of its forms, and account for every message that it should hold.

rosbags is not asked to open ROS 2 files: it passes over a write-ahead log, refuses a file for one
unrelated topic, and silently drops topics on which metadata.yaml and the file differ.
"""

from __future__ import annotations

import gc
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Container, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from rosbags import rosbag1

from carfollow_ros.errors import InputError, within
from carfollow_ros.files.text import read_bytes
from carfollow_ros.recording.bags.decoding import decoder
from carfollow_ros.recording.bags.folder import listing, storage_files
from carfollow_ros.recording.bags.mcap import McapFile
from carfollow_ros.recording.bags.parts import ZSTD_MAGIC, Connection, Message, Storage, cause, zstd
from carfollow_ros.recording.bags.sqlite import SqliteFile

Progress = Callable[[int, int], None]  # steps done, of how many
Handler = Callable[[int, Any], None]  # takes a bag time in ns and a decoded message
HandlerFor = Callable[[Connection, Any], Handler]  # is shown a connection's first message

_REPAIRS = {b'#ROSBAG': '`rosbag reindex`', b'\x89MCAP': '`mcap recover`',
            b'SQLite': '`sqlite3 .recover`', ZSTD_MAGIC: '`zstd -d`'}


class _Ros1File:
    """A `Storage`."""

    note = ''

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._reader = stack.enter_context(rosbag1.Reader(path))
        self.connections = {
            c.id: Connection(c.topic, c.msgtype, 'ros1', 'ros1msg', c.msgdef.data, c.msgcount)
            for c in self._reader.connections}

    def messages(self, keys: set[int]) -> Iterator[Message]:
        wanted = [c for c in self._reader.connections if c.id in keys]
        return ((c.id, time, data) for c, time, data in self._reader.messages(wanted))


def _open_file(path: Path, stack: ExitStack) -> Storage:
    """Open one storage file. Its first bytes tell its kind, since names mislead."""
    head = read_bytes(path, 8)
    if not (magic := next(filter(head.startswith, _REPAIRS), None)):
        raise InputError('is empty; record it again' if not head else
                         'does not begin like a ROS 1 bag, MCAP or sqlite3 file; copy it again')
    try:
        if magic == b'#ROSBAG':
            return _Ros1File(path, stack)
        if magic != ZSTD_MAGIC:
            return SqliteFile(path, stack) if magic == b'SQLite' else McapFile(path, stack)
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()), 'bag')
        with closing(zstd().open(path, 'rb')) as packed, scratch.open('wb') as unpacked:
            shutil.copyfileobj(packed, unpacked)
    except ImportError:
        raise
    except Exception as error:  # damage surfaces as whatever the parser or decompressor raises
        if isinstance(error, OSError) and error.errno:
            raise InputError(f'cannot be opened ({error.strerror}); check its permissions, and '
                             'that TMPDIR has room for a copy') from None
        raise InputError(f'is cut off or damaged ({cause(error)}); copy it again, or repair it '
                         f'with {_REPAIRS[magic]}') from None
    return _open_file(scratch, stack)


class Bag:
    """The open files of a bag, by name. `claimed` is each topic's count in metadata.yaml."""

    def __init__(self, files: dict[str, Storage], claimed: dict[str, int],
                 notes: list[str]) -> None:
        self._files, self._claimed, self._notes = files, claimed, notes
        self._connections = [c for file in files.values() for c in file.connections.values()]
        self.kinds = dict(sorted((c.topic, c.kind) for c in self._connections if c.count))
        if not self.kinds:
            raise InputError('holds no messages; record it again')
        self._done, self._problem = 0, ''
        defined = {c.kind: c for c in self._connections if c.definition}
        for c in self._connections:  # one file of a split bag may define a type for all
            if not c.definition and c.kind in defined:
                c.language, c.definition = defined[c.kind].language, defined[c.kind].definition

    def read(self, topics: Container[str | None], handler_for: HandlerFor,
             progress: Progress) -> None:
        """Hand over the messages of some topics, and note any shortfall."""
        held: Counter[str] = Counter()
        self._done, self._problem = 0, ''
        for connection in self._connections:
            held[connection.topic] += connection.count
        total = sum(count for topic, count in held.items() if topic in topics)
        for name, file in self._files.items():
            if keys := {key for key, c in file.connections.items() if c.topic in topics}:
                try:
                    self._read_file(file, keys, handler_for, lambda done: progress(done, total))
                except (InputError, ImportError):
                    raise
                except Exception as error:  # damage surfaces as whatever the parser raises
                    self._problem = cause(error)
            if file.note:
                self._notes.append(f'Warning: {name} {file.note}.')
        if self._done < total or self._problem:
            problem = self._problem or 'messages are missing'
            if not self._done:
                raise InputError(f'is damaged ({problem}); copy it again')
            self._notes.append(f'Warning: the bag is damaged ({problem}). '
                               f'Only {self._done} of {total} messages are used.')
        # A topic that is lost whole cannot have been asked for, and may have been wanted.
        if short := [f'{held[topic]} of {count} on {topic}' for topic, count in
                     self._claimed.items() if held[topic] < count
                     and (topic in topics or not held[topic])]:
            self._notes.append('Warning: the bag has fewer messages than metadata.yaml lists: '
                               f'{", ".join(short)}.')

    def _read_file(self, file: Storage, keys: set[int], handler_for: HandlerFor,
                   progress: Callable[[int], None]) -> None:
        handlers: dict[int, tuple[Callable[[bytes], Any], Handler]] = {}
        for key, time, data in file.messages(keys):
            try:
                if key not in handlers:
                    connection = file.connections[key]
                    with within(connection.topic):
                        decode = decoder(connection, data)
                        handlers[key] = decode, handler_for(connection, decode(data))
                decode, take = handlers[key]
                take(time, decode(data))
            except (InputError, ImportError):
                raise
            except Exception as error:  # one bad message spoils no other
                self._problem = cause(error)
                continue
            self._done += 1
            if not self._done % 1000:
                progress(self._done)


def _open_folder(folder: Path, stack: ExitStack, notes: list[str]) -> Bag:
    claimed, files, failures = listing(folder), {}, []
    for file in storage_files(folder, claimed, notes):
        try:
            files[file.name] = _open_file(file, stack)
        except InputError as error:
            failures.append(f'{file.name} {error}')
    if not files:
        remedy = ('name its trace.csv' if (folder / 'trace.csv').exists() else
                  'copy it again, with the files that metadata.yaml lists' if claimed.files else
                  'name the folder that holds metadata.yaml, or a bag or CSV file')
        raise InputError(failures[0] if failures else f'holds no bag files; {remedy}')
    if failures:
        notes.append(f'Warning: {"; ".join(failures)}. Only the files that open are used.')
    return Bag(files, claimed.counts, notes)


@contextmanager
def open_bag(path: Path, notes: list[str]) -> Iterator[Bag]:
    """Open a bag's folder or one file. Of a damaged folder, the files that open are used."""
    with ExitStack() as stack:
        if gc.isenabled():  # millions of short-lived records would set it off for nothing
            gc.disable()
            stack.callback(gc.enable)
        if path.is_dir():
            yield _open_folder(path, stack, notes)
            return
        file, claimed = _open_file(path, stack), listing(path.parent)
        if path.name in claimed.files and len(claimed.files) > 1:
            notes.append(f'{path.name} is one of the {len(claimed.files)} files of its bag. Name '
                         'the folder to replay them all.')
        yield Bag({path.name: file}, claimed.counts if claimed.files == [path.name] else {}, notes)
