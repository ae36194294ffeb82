"""Read what was asked of a vehicle and how fast it went, where the node's parameters put them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.signal_sources import sources
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.relay import TWIST_TOPIC
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.settings import Settings


class _CommandSource(NamedTuple):
    """Where a command may be, and what to take off once it is scaled to SI units."""

    source: Input
    offset: float = 0.0


def _sent_to_vehicle(output: OutputSettings, quantity: str) -> list[_CommandSource]:
    """Return where the node writes a quantity in the messages that drive the vehicle."""
    found = []
    for assignment in output.assignments:
        if assignment.quantity == quantity:
            source = Input(f'{output.command_topic}:{assignment.path}', scale=1 / assignment.scale)
            found.append(_CommandSource(source, assignment.offset / assignment.scale))
    if quantity == 'speed' and output.twist != 'none':
        found.append(_CommandSource(Input(TWIST_TOPIC)))
    return found


def _commands(acceleration: Input, output: OutputSettings,
              speed_command: bool) -> list[_CommandSource]:
    """Return where a command with no name on the command line may be, the best first.

    The vehicle's own message comes first, as a request may have capped what the law asked for.
    """
    found = _sent_to_vehicle(output, 'speed' if speed_command else 'acceleration')
    if acceleration.topic and not speed_command:
        found.append(_CommandSource(acceleration))
    return [*found, _CommandSource(Input())]


def _read(path: Path, like: Query, command: _CommandSource, speed: Input) -> Recording:
    wanted = {'command': command.source, 'ego_speed': speed}
    recording = read_recording(path, replace(like, sources=wanted, needed=tuple(wanted)))
    time, value = recording.signals['command']
    recording.signals['command'] = TimeHistory(time, value - command.offset)
    return recording


def read_command_and_speed(path: Path, like: Query, values: Mapping[str, Any], settings: Settings,
                           names: Mapping[str, str], speed_command: bool) -> Recording:
    """Return a recording of `command` and `ego_speed`. `like` has the units and further files.

    A name from the command line must be there. A topic from the parameters gives way to the usual
    names, since a preset also goes with a CSV file, or with a drive that the node had no part in.
    """
    given = sources(values, settings, names)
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
