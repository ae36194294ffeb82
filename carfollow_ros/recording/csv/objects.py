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
from carfollow_ros.recording.csv.reader import read_table
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Query
from carfollow_ros.wiring.inputs.mapping import PLACES, Input
from carfollow_ros.wiring.perception.object_settings import FIELDS, Objects
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import Settings

_AS_MESSAGE = Objects('rows', 'csv/msg/Rows', '', 'auto', 'rows', *FIELDS)


def read_object_csv(path: Path, query: Query, settings: Settings, p: Parameters,
                    asked: bool) -> Sightings | None:
    """Return the lists. Unless `asked`, a file that does not look like any gives `None`."""
    sources = {f'objects.{name}': Input(getattr(settings.objects, name) or None) for name in FIELDS}
    sources.update(ego_speed=query.sources['ego_speed'], new_track=Input(), lead_range=Input())
    if settings.yaw_rate.topic != '':
        sources['yaw_rate'] = settings.yaw_rate
    needed = ('objects.x', 'objects.y', 'ego_speed') if asked else ()
    table = read_table(path, replace(query, sources=sources, needed=needed))
    cells = {name: dict(zip(rows.tolist(), values.tolist()))
             for name, (rows, values) in table.cells.items()}
    # A log of the car's own position has x and y too, but one row for each time.
    listed = 'objects.identity' in cells or len(np.unique(table.time)) < 0.9 * len(table.time)
    if not asked and ('lead_range' in cells or not listed
                      or not {'objects.x', 'objects.y'} <= cells.keys()):
        return None
    if 'ego_speed' not in cells:
        raise InputError('has objects, but no column for the speed; name one with --ego-speed')
    objects = replace(_AS_MESSAGE, velocity=settings.objects.velocity)
    perception = Perception(Settings(objects=objects, mount=settings.mount), lambda: p,
                            clock=lambda: 0.0)
    readers = {name: perception.reader(name, Input())
               for name in ('ego_speed', 'yaw_rate', 'objects')}
    found, reuses = Sightings(notes=table.notes), Counter[float]()
    for rows in np.split(np.arange(len(table.time)), np.flatnonzero(np.diff(table.time)) + 1):
        time, items, sampled = float(table.time[rows[0]]), [], False
        for name in ('ego_speed', 'yaw_rate'):
            column = cells.get(name, {})
            if values := [column[row] for row in rows if row in column]:
                found.samples.append(
                    (time, PLACES[name], readers[name](SimpleNamespace(data=values[-1]))))
        for row in rows:
            if row not in cells['objects.x']:
                continue
            item = {name: cells.get(f'objects.{name}', {}).get(row, nan) for name in FIELDS}
            sampled, slot = True, item['identity']
            reuses[slot] += cells.get('new_track', {}).get(row, 0) > 0
            if item['x'] != inf:  # a radar gives a free slot to the next object
                name = f'{slot}/{reuses[slot]}' if not isnan(slot) else ''
                items.append(SimpleNamespace(**{**item, 'identity': name}))
        if sampled:
            found.samples.append(
                (time, PLACES['objects'], readers['objects'](SimpleNamespace(rows=items))))
    return found
