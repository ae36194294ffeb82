"""Read a CSV file with a row for each object. The rows that share a time are one list."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from math import inf, isnan, nan
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.names import select
from carfollow_ros.recording.csv.reader import read_table
from carfollow_ros.recording.csv.sheet import Sheet
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Query
from carfollow_ros.wiring.inputs.mapping import PLACES, Input
from carfollow_ros.wiring.perception.lists.object_settings import FIELDS
from carfollow_ros.wiring.perception.lists.object_settings import ObjectSettings as Objects
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import Settings


def read_object_csv(path: Path, query: Query, settings: Settings, p: Parameters,
                    asked: bool) -> Sightings | None:
    """Return the lists. Unless `asked`, a file that does not look like any gives `None`."""
    sources = {f'objects.{name}': Input(getattr(settings.objects, name) or None) for name in FIELDS}
    sources.update(ego_speed=query.sources['ego_speed'], new_track=Input(), lead_range=Input())
    if settings.yaw_rate.topic != '':
        sources['yaw_rate'] = settings.yaw_rate
    needed = ('objects.x', 'objects.y', 'ego_speed') if asked else ()
    query = replace(query, sources=sources, needed=needed)
    chosen = select([sheet := Sheet(path, query)], query)
    if not asked and ('lead_range' in chosen or not {'objects.x', 'objects.y'} <= chosen.keys()):
        return None
    table = read_table(sheet, chosen, query, repeats=True)
    cells = {name: dict(zip(rows.tolist(), values.tolist()))
             for name, (rows, values) in table.cells.items()}
    # A log of the car's own position has x and y too, but one row for each time.
    if not (asked or 'objects.identity' in cells or len(set(table.time)) < 0.9 * len(table.time)):
        return None
    if 'ego_speed' not in cells:
        raise InputError('has objects, but no column for the speed; name one with --ego-speed')
    if not cells['objects.x']:
        raise InputError('every x is empty, which means no sample; for a clear road, write inf')
    objects = Objects('rows', 'csv/msg/Rows', '', settings.objects.velocity, 'rows', *FIELDS)
    perception = Perception(Settings(objects=objects, mount=settings.mount), lambda: p,
                            clock=lambda: 0.0)
    readers = {name: perception.reader(name, Input())
               for name in ('ego_speed', 'yaw_rate', 'objects')}
    found, reuses = Sightings(notes=table.notes), Counter[float]()
    for rows in np.split(np.arange(len(table.time)), np.flatnonzero(np.diff(table.time)) + 1):
        time, items = float(table.time[rows[0]]), []
        messages = {name: SimpleNamespace(data=cells[name][row]) for row in rows
                    for name in ('ego_speed', 'yaw_rate') if row in cells.get(name, ())}
        for row in (row for row in rows if row in cells['objects.x']):
            item = {name: cells.get(f'objects.{name}', {}).get(row, nan) for name in FIELDS}
            slot = item['identity']  # a radar gives a free slot to the next object
            reuses[slot] += cells.get('new_track', {}).get(row, 0) > 0
            items.append({**item, 'identity': '' if isnan(slot) else f'{slot}/{reuses[slot]}'})
        if items:
            messages['objects'] = SimpleNamespace(
                rows=[SimpleNamespace(**item) for item in items if item['x'] != inf])
        found.samples += [(time, PLACES[name], read(messages[name]))
                          for name, read in readers.items() if name in messages]
    return found
