"""Say which of a vehicle file's values a simulation does not use."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from carfollow_ros.errors import Caution
from carfollow_ros.scenario.vehicle_file import VehicleFile

_CAR_SECTIONS = ('vehicle', 'radar', 'controller')  # which a platoon's followers may change


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'{value:g}' if isinstance(value, (int, float)) else str(value)


def _named(document: Mapping[str, Any]) -> Iterator[tuple[str, str, Any]]:
    """Give each value of a checked scenario: its path, the path that it stands for, and itself."""
    for key, value in document.items():
        if isinstance(value, Mapping):
            yield from ((f'{key}.{name}', f'{key}.{name}', item) for name, item in value.items())
        else:
            yield key, key, value
    for index, group in enumerate(document.get('followers') or ()):
        changes = {key: value for key, value in (group or {}).items() if key in _CAR_SECTIONS}
        for path, _, value in _named(changes):
            yield f'followers.{index}.{path}', path, value


def file_notes(vehicle: VehicleFile) -> list[str]:
    """Return what holds for every scenario."""
    notes = list(vehicle.remarks)
    if names := vehicle.unexercised():
        notes.append(f'A simulation has none of your topics, so it does not exercise these keys of '
                     f'the parameter files: {", ".join(names)}.')
    return notes


def overruled(written: Mapping[str, Any], overridden: Mapping[str, Any],
              vehicle: VehicleFile) -> list[str]:
    """Tell of the scenario's own values that are still in force, and differ from the file's."""
    wanted = vehicle.by_path()
    own = {path: value for path, _, value in _named(written)}
    found = [f'{path} is {_text(value)}, not {_text(wanted[meant])}'
             for path, meant, value in _named(overridden)
             if meant in wanted and value is not None and value != wanted[meant]
             and own.get(path) == value]
    if not found:
        return []
    listed = '; '.join(found)
    if vehicle.prevails:
        return [f'The scenario keeps what belongs to its situation: {listed}.']
    return [Caution(f'the scenario overrules the parameter files: {listed}. To drive your vehicle '
                    'in its place, add --own-vehicle, or own_vehicle:=true on a launch file.')]
