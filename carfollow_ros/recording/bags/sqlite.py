"""Read a rosbag2 sqlite3 file, with whatever a killed recorder left beside it."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from carfollow_ros.recording.bags.parts import Connection, Message


class SqliteFile:
    """One open file. Nothing is written to the file or its folder."""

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
        keys = np.fromstring(listed or '', dtype=np.int32, sep=',')
        for key, connection in self.connections.items():
            connection.count = int(np.count_nonzero(keys == key))

    def messages(self, keys: set[int]) -> Iterator[Message]:
        """Give the messages of some connections in time order."""
        return self._database.execute(
            'SELECT topic_id, timestamp, data FROM messages '
            f'WHERE topic_id IN ({",".join("?" * len(keys))}) ORDER BY timestamp', tuple(keys))
