"""Read what was asked of a vehicle and how fast it went, where the node's parameters put them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.signal_sources import sources
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.pedals import load_pedals
from carfollow_ros.wiring.commands.relay import TWIST_TOPIC
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.settings import Settings


class _CommandSource(NamedTuple):
    """Where a command may be, and what to take off once it is scaled to SI units."""

    source: Input
    offset: float = 0.0


class _PedalSources(NamedTuple):
    """Where the pedals may be. Their maps then give the acceleration that they command."""

    throttle: _CommandSource
    brake: _CommandSource
    output: OutputSettings

    @property
    def source(self) -> Input:
        return self.throttle.source


def _sent_to_vehicle(output: OutputSettings, quantity: str) -> list[_CommandSource]:
    """Return where the node writes a quantity in the messages that drive the vehicle."""
    topic = output.brake_topic if quantity == 'brake' else ''
    found = []
    for assignment in output.assignments:
        if assignment.quantity == quantity:
            source = Input(f'{topic or output.command_topic}:{assignment.path}',
                           scale=1 / assignment.scale)
            found.append(_CommandSource(source, assignment.offset / assignment.scale))
    if quantity == 'speed' and output.twist != 'none':
        found.append(_CommandSource(Input(TWIST_TOPIC)))
    return found


def _commands(acceleration: Input, output: OutputSettings,
              speed_command: bool) -> list[_CommandSource | _PedalSources]:
    """Return where a command with no name on the command line may be, the best first.

    The vehicle's own message comes first, as a request may have capped what the law asked for.
    """
    found: list[_CommandSource | _PedalSources] = [
        *_sent_to_vehicle(output, 'speed' if speed_command else 'acceleration')]
    if acceleration.topic and not speed_command:
        found.append(_CommandSource(acceleration))
    found.append(_CommandSource(Input()))
    if output.brake_map and not speed_command:
        found.append(_PedalSources(_sent_to_vehicle(output, 'throttle')[0],
                                   _sent_to_vehicle(output, 'brake')[0], output))
    return found


def _read(path: Path, like: Query, command: _CommandSource, speed: Input) -> Recording:
    wanted = {'command': command.source, 'ego_speed': speed}
    recording = read_recording(path, replace(like, sources=wanted, needed=tuple(wanted)))
    time, value = recording.signals['command']
    recording.signals['command'] = TimeHistory(time, value - command.offset)
    return recording


def _read_pedals(path: Path, like: Query, pedals: _PedalSources, speed: Input) -> Recording:
    """Return a recording whose command is what the maps make of the pedals."""
    recording = _read(path, like, pedals.throttle, speed)
    of_brake = _read(path, like, pedals.brake, speed)
    throttle = recording.signals['command'].finite()
    brake = of_brake.signals['command'].finite()
    brake = TimeHistory(brake.time + (of_brake.origin - recording.origin) / 1e9, brake.value)
    speeds = recording.signals['ego_speed'].finite()
    if not (len(throttle.time) and len(brake.time) and len(speeds.time)):
        raise InputError(f'{path}: has no good pedals or no good speed; record it again')
    maps = load_pedals(pedals.output, ())
    accelerations = map(maps.acceleration, throttle.value, brake.at(throttle.time),
                        speeds.at(throttle.time))
    recording.signals['command'] = TimeHistory(throttle.time, np.fromiter(accelerations, float))
    recording.notes.append('The command is what the pedal maps make of the recorded pedals, so the '
                           'gain tells how true the maps are.')
    return recording


def read_command_and_speed(path: Path, like: Query, values: Mapping[str, Any], settings: Settings,
                           names: Mapping[str, str], speed_command: bool) -> Recording:
    """Return a recording of `command` and `ego_speed`. `like` has the units and further files.

    A name from the command line must be there. A topic from the parameters gives way to the usual
    names, since a preset also goes with a CSV file, or with a drive that the node had no part in.
    """
    given = sources(values, settings, names)
    commands: list[_CommandSource | _PedalSources]
    if 'command' in names:
        commands = [_CommandSource(given['command'])]
    else:
        commands = _commands(given['command'], settings.output, speed_command)
    speeds = [given['ego_speed']]
    if given['ego_speed'].topic and 'ego_speed' not in names:
        speeds.append(replace(given['ego_speed'], topic=None))

    refusals = []
    for speed, command in product(speeds, commands):
        try:
            if isinstance(command, _PedalSources):
                return _read_pedals(path, like, command, speed)
            recording = _read(path, like, command, speed)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        for best, used in ((commands[0].source, command.source), (speeds[0], speed)):
            if used != best:
                recording.notes.append(f'The parameters name {best.topic}, which could not be '
                                       'read from this recording.')
        return recording
    raise refusals[0]
