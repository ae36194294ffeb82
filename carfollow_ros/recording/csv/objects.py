"""Read a CSV file with a row for each object. The rows that share a time are one list."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import make_dataclass, replace
from itertools import groupby
from math import inf, isnan, nan
from pathlib import Path

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.recording.contents import MessageLog, Number, Received, Recording, TimeHistory
from carfollow_ros.recording.csv.names import select
from carfollow_ros.recording.csv.sheet import CsvFile
from carfollow_ros.recording.csv.table import Table, read_table
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.tidying import tidy
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.lists.object_settings import FIELDS, ObjectSettings
from carfollow_ros.wiring.settings import Settings

_SHARED_TIMES = 0.9  # lists have fewer times than this for each row
# A list as a message.
_Row = make_dataclass('Row', FIELDS)
_Rows = make_dataclass('Rows', ['rows'])


def read_object_csv(path: Path, query: Query, settings: Settings, asked: bool) -> Recording | None:
    """Return the speed and the lists. Unless `asked`, a file with no sign of any gives `None`."""
    sources = {f'objects.{name}': Input(getattr(settings.objects, name) or None) for name in FIELDS}
    sources.update(ego_speed=query.sources['ego_speed'], new_track=Input(), lead_range=Input())
    if settings.yaw_rate.topic != '':
        sources['yaw_rate'] = settings.yaw_rate
    needed = ('objects.x', 'objects.y', 'ego_speed') if asked else ()
    columns = replace(query, sources=sources, needed=needed)
    file = CsvFile(path, columns)
    chosen = select([file], columns)
    if not asked and ('lead_range' in chosen or not {'objects.x', 'objects.y'} <= chosen.keys()):
        return None
    table = read_table(file, chosen, columns, repeats=True)
    # A log of the car's own position has x and y too, but one row for each time.
    shares_times = len(set(table.row_times)) < _SHARED_TIMES * len(table.row_times)
    if not (asked or shares_times or 'objects.identity' in chosen):
        return None
    if 'ego_speed' not in chosen:
        raise InputError('has objects, but no column for the speed; name one with --ego-speed')
    messages = list(_messages(table))
    lists = [time for time, topic, _ in messages if topic == 'objects']
    speeds = [(time, message.data) for time, topic, message in messages if topic == 'ego_speed']
    if not lists:
        raise InputError('every x is empty, which means no sample; for a clear road, write inf')
    histories = {'lead_range': TimeHistory(np.array(lists), np.full(len(lists), inf)),
                 'ego_speed': TimeHistory(*np.array(speeds).reshape(-1, 2).T)}
    recording = tidy(Recording(histories, table.notes), query)
    start = recording.origin / 1e9
    messages = [received._replace(time=received.time - start) for received in messages]
    recording.log = MessageLog(_as_topics(settings), lambda progress: iter(messages))
    return recording


def _as_topics(settings: Settings) -> Settings:
    """Return the settings of a node that takes the messages below."""
    objects = ObjectSettings('objects', 'csv/msg/Rows', '', settings.objects.velocity, 'rows',
                             *FIELDS)
    return Settings(objects=objects, mount=settings.mount, ego_speed=Input('ego_speed'),
                    yaw_rate=Input('yaw_rate'), stamps='ignore')


def _messages(table: Table) -> Iterator[Received]:
    """Give the numbers and the list of each time, on topics that are named after the inputs."""
    cells = {name: dict(zip(lines.tolist(), values.tolist()))
             for name, (lines, _, values) in table.signals.items()}
    times = {line: time for lines, own, _ in table.signals.values()
             for line, time in zip(lines.tolist(), own.tolist())}
    reuses: Counter[float] = Counter()  # a radar gives a free slot to the next object
    for time, group in groupby(sorted(times), times.__getitem__):
        rows = list(group)
        for name in ('ego_speed', 'yaw_rate'):
            if values := [cells[name][row] for row in rows if row in cells.get(name, ())]:
                yield Received(time, name, Number(values[-1]))
        items = []
        for row in rows:
            if row not in cells['objects.x']:
                continue
            item = {name: cells.get(f'objects.{name}', {}).get(row, nan) for name in FIELDS}
            slot = item['identity']
            if cells.get('new_track', {}).get(row, 0) > 0:
                reuses[slot] += 1
            item['identity'] = '' if isnan(slot) else f'{slot}/{reuses[slot]}'
            items.append(_Row(**item))
        if items:
            seen = [item for item in items if item.x != inf]
            yield Received(time, 'objects', _Rows(seen))
