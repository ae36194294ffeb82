"""Open a bag in any of its forms, and account for every message that it should hold.

rosbags is not asked to open ROS 2 files: it passes over a write-ahead log, refuses a file for one
unrelated topic, and silently drops topics on which metadata.yaml and the file differ.
"""

from __future__ import annotations

import gc
import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Callable, Container, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from rosbags import rosbag1

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.files.text import read_bytes
from carfollow_ros.recording.bags.decoding import decoder
from carfollow_ros.recording.bags.folder import listing, storage_files
from carfollow_ros.recording.bags.mcap import McapFile
from carfollow_ros.recording.bags.parts import ZSTD_MAGIC, Connection, Message, cause, zstd
from carfollow_ros.recording.contents import PARAMETERS_TOPIC, Progress

T = TypeVar('T')
_REPAIRS = {b'#ROSBAG': '`rosbag reindex`', b'\x89MCAP': '`mcap recover`',
            b'SQLite': '`sqlite3 .recover`', ZSTD_MAGIC: '`zstd -d`'}


class SqliteFile:
    """A rosbag2 sqlite3 file, with whatever a killed recorder left beside it; none is changed."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        path, self.note = path.resolve(), ''
        logs = [log for ending in ('-wal', '-journal')
                if (log := path.with_name(path.name + ending)).is_file() and log.stat().st_size]
        address = f'{path.as_uri()}?immutable=1'
        if logs:  # SQLite applies a log by writing, so it gets a copy
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            for file in (path, *logs):
                shutil.copyfile(file, scratch / file.name)
            address = (scratch / path.name).as_uri()
            self.note = f'was not closed by its recorder, and is read with {logs[0].name}'
        self._database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        self._database.text_factory = lambda text: text.decode(errors='replace')
        query = self._database.execute
        definitions = {}
        if query("SELECT 1 FROM sqlite_master WHERE name = 'message_definitions'").fetchall():
            definitions = dict(query(
                'SELECT topic_type, encoded_message_definition FROM message_definitions'))
        self.connections = {
            key: Connection(topic, kind, encoding, definitions.get(kind, ''))
            for key, topic, kind, encoding in query(
                'SELECT id, name, type, serialization_format FROM topics')}
        # No index covers the topic, so GROUP BY would sort every message, which is much slower.
        listed, = query('SELECT group_concat(topic_id) FROM messages').fetchone()
        self._keys = np.fromstring(listed or '', dtype=np.int32, sep=',')
        for key, connection in self.connections.items():
            connection.count = int(np.count_nonzero(self._keys == key))
        self._written: np.ndarray | None = None

    def messages(self, keys: set[int]) -> Iterator[Message]:
        """Give the messages of some connections in time order."""
        return self._database.execute(
            'SELECT topic_id, timestamp, data FROM messages '
            f'WHERE topic_id IN ({",".join("?" * len(keys))}) ORDER BY timestamp', tuple(keys))

    def written_times(self, key: int) -> np.ndarray:
        """Return a connection's times (ns) in the order of writing."""
        if self._written is None:  # one pass serves every topic
            with suppress(sqlite3.Error):  # damage, of which reading the messages has told
                listed, = self._database.execute(
                    'SELECT group_concat(timestamp) FROM messages NOT INDEXED').fetchone()
                self._written = np.fromstring(listed or '', dtype=np.int64, sep=',')
        if self._written is None or len(self._written) != len(self._keys):
            return np.empty(0, np.int64)
        return self._written[self._keys == key]


class _Ros1File:
    """One open file, with the same face as the other two kinds."""

    note = ''  # what a user should know of its state, as the rest of a sentence

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._reader = stack.enter_context(rosbag1.Reader(path))
        self.connections = {c.id: Connection(c.topic, c.msgtype, 'ros1', c.msgdef.data, c.msgcount)
                            for c in self._reader.connections}

    def messages(self, keys: set[int]) -> Iterator[Message]:
        wanted = [c for c in self._reader.connections if c.id in keys]
        return ((c.id, time, data) for c, time, data in self._reader.messages(wanted))

    def written_times(self, key: int) -> np.ndarray:
        entries = sorted(self._reader.indexes[key], key=lambda e: (e.chunk_pos, e.offset))
        return np.array([entry.time for entry in entries], np.int64)


Storage = _Ros1File | SqliteFile | McapFile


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
        self._files = files
        self._claimed = claimed
        self.notes = notes
        self.connections = [c for file in files.values() for c in file.connections.values()]
        self.kinds = dict(sorted((c.topic, c.kind) for c in self.connections if c.count))
        if not self.kinds:
            raise InputError('holds no messages; record it again')
        fullest = {c.kind: c for c in sorted(self.connections, key=lambda c: len(c.definition))}
        for c in self.connections:  # another file, or publisher, may have the rest of a definition
            if fullest[c.kind].definition.startswith(c.definition):
                c.definition = fullest[c.kind].definition

    def read(self, topics: Container[str | None], take: Callable[[Connection, int, Any], None],
             progress: Progress = lambda *_: None, undecoded: Container[str] = ()) -> None:
        """Hand over the messages of some topics with their times in ns, and note any shortfall."""
        for _ in self.each(topics, take, progress, undecoded):
            pass

    def each(self, topics: Container[str | None], convert: Callable[[Connection, int, Any], T],
             progress: Progress = lambda *_: None, undecoded: Container[str] = ()) -> Iterator[T]:
        """Give what `convert` makes of each message. Those on `undecoded` topics stay bytes."""
        held: Counter[str] = Counter()
        for connection in self.connections:
            held[connection.topic] += connection.count
        total = sum(count for topic, count in held.items() if topic in topics)
        done = 0
        unread = set(held)
        problems: dict[str, str] = {}  # the first of each topic or file
        for name, file in self._files.items():
            decoders = {key: bytes if c.topic in undecoded else decoder(c)
                        for key, c in file.connections.items() if c.topic in topics}
            try:
                for key, time, data in file.messages(set(decoders)) if decoders else ():
                    connection = file.connections[key]
                    try:
                        converted = convert(connection, time, decoders[key](data))
                    except InputError:
                        raise
                    except Exception as error:  # one bad message spoils no other
                        problems.setdefault(connection.topic, cause(error))
                        continue
                    unread.discard(connection.topic)
                    done += 1
                    if not done % 1000:
                        progress(done, total)
                    yield converted
            except InputError:
                raise
            except Exception as error:  # damage surfaces as whatever the parser raises
                problems[name] = cause(error)
            if file.note:
                self.notes.append(Caution(
                    f'{name} {file.note}.'))
        if lost := min(unread.intersection(problems) - {PARAMETERS_TOPIC}, default=''):
            raise InputError(f'{lost}: {problems[lost]}; name another topic, or record it again')
        if done < total or problems:
            problem = next(iter(problems.values()), 'messages are missing')
            if not done:
                raise InputError(f'is damaged ({problem}); copy it again')
            self.notes.append(Caution(
                f'the bag is damaged ({problem}). Only {done} of {total} messages are used.'))
        # A topic that is lost whole cannot have been asked for, and may have been wanted.
        if short := [f'{held[topic]} of {count} on {topic}' for topic, count in
                     self._claimed.items() if held[topic] < count
                     and (topic in topics or not held[topic])]:
            self.notes.append(Caution(
                f'the bag has fewer messages than metadata.yaml lists: {", ".join(short)}.'))

    def written_times(self, topic: str) -> Iterator[np.ndarray]:
        """Give the times (ns) of a topic that was read, as each of its connections wrote them."""
        files = ([file.written_times(key) for key, c in file.connections.items()
                  if c.topic == topic] for file in self._files.values())
        # A split bag's files follow one another; the connections of one file do not.
        for parts in zip_longest(*files, fillvalue=np.empty(0, np.int64)):
            yield np.concatenate(parts)


def _open_folder(folder: Path, stack: ExitStack, notes: list[str]) -> Bag:
    claimed, files, failures = listing(folder), {}, []
    for file in storage_files(folder, claimed, notes):
        try:
            files[file.name] = _open_file(file, stack)
        except InputError as error:
            failures.append(f'{file.name} {error}')
    if not files:
        raise InputError(failures[0] if failures else 'holds no bag files; name a bag, a CSV file '
                         'or a folder with metadata.yaml and the files that it lists')
    if failures:
        notes.append(Caution(f'{"; ".join(failures)}. Only the files that open are used.'))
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
