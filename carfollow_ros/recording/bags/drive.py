"""Read a bag for a replay: its signals for the report, and its messages for the pipeline."""

from __future__ import annotations

import copy
import heapq
from collections.abc import Iterator
from dataclasses import replace
from math import inf, isclose
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros import signals
from carfollow_ros.recording.bags.blanks import BlankMessages
from carfollow_ros.recording.bags.fitting import Fitter, choose_sensor, find_sources
from carfollow_ros.recording.bags.node_modes import (
    WHILE_DISENGAGED,
    doubt_of,
    mode_topic,
    read_mode,
)
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.reader import read_signals
from carfollow_ros.recording.bags.storage import Bag, open_bag
from carfollow_ros.recording.bags.topics import beside, used
from carfollow_ros.recording.contents import (
    NODE_STEP,
    PARAMETERS_TOPIC,
    MessageLog,
    Number,
    Progress,
    Received,
    Recording,
)
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.tidying import tidy
from carfollow_ros.wiring.inputs.driver import DISENGAGED, ENGAGED
from carfollow_ros.wiring.inputs.mapping import Input, Reader
from carfollow_ros.wiring.pipeline import STATIC_TF_TOPIC, TF_TOPIC
from carfollow_ros.wiring.settings import Settings

_RANGE = signals.LEAD_RANGE.name
_MODE = signals.MODE.name
_LOST = 0.02  # of the steps, by which a recorder's counts of commands and modes may differ
_DERIVED = 'derived/'  # and a signal's name, in place of its topic


def read_bag_drive(path: Path, query: Query, settings: Settings, progress: Progress) -> Recording:
    """Return the signals, and a log that opens the bag again."""
    notes: list[str] = []
    with open_bag(path, notes) as bag:
        simulated = PARAMETERS_TOPIC in bag.kinds
        if simulated and not settings.scan.topic and not query.sources[_RANGE].topic:
            settings = _with_simulated_traffic(settings, bag.kinds)
        sensor = choose_sensor(settings, query, bag.kinds)
        sources = find_sources(sensor, settings, query, bag.kinds)
        near = str(sources[sensor].topic)
        mode = None if simulated else mode_topic(bag.kinds, near)
        recording = tidy(_read_signals(bag, sensor, sources, mode, query, progress), query)
        blanks = BlankMessages(bag.connections)
    if mode and (doubt := _doubt_of_mode(recording, settings)):
        notes.append(f'{mode} is not used, as {doubt}.')
        mode = None
    fitter = Fitter(settings, bag.kinds, near, blanks, has_mode=mode is not None)
    fitted = fitter.fitted(sensor, _as_heard(sources, recording))
    # In lockstep a simulation's node takes each sample as it comes, and keeps no path.
    fitted = replace(fitted, trigger='lockstep' if simulated else 'timer')
    commands = fitter.recorded_commands(fitted.output)
    messages = _Messages(path, recording, fitted, commands)
    if sensor != _RANGE:
        notes += messages.add_tf(bag.kinds, near)
    if mode:
        own = beside(settings.output.topic.lstrip('/'), bag.kinds, near)
        command = sources.get('command')
        messages.add_steps(mode, command.topic if command and command.topic in own else None)
    shown = {**sources, **fitted.controls}
    if sensor != _RANGE and 'yaw_rate' in fitted.inputs:
        shown['yaw_rate'] = fitted.inputs['yaw_rate']
    if fitted.output.request:
        shown['request'] = Input(fitted.output.request)
    recording.notes = [used(shown), *notes, *fitter.notes, *recording.notes]
    of_a_node = not simulated and (mode is not None or 'command' in recording.signals)
    if of_a_node or not _is_plain(fitted):
        recording.log = MessageLog(fitted, messages.read, blanks.find_type, commands)
    return recording


def _doubt_of_mode(recording: Recording, settings: Settings) -> str:
    if _MODE not in recording.signals:
        return 'it has no message that can be read'
    return doubt_of(recording.signals[_MODE], recording.signals['ego_speed'], settings.rate)


def _is_plain(settings: Settings) -> bool:
    """Tell whether a pipeline would only hand numbers on, so that reading them again is no use."""
    output = settings.output
    if settings.controls or output.command_type or output.twist != 'none':
        return False
    basic = {signal.name for signal in signals.BASIC}
    return all(name in basic and source.full_type == signals.FLOAT64
               for name, source in settings.inputs.items())


def _with_simulated_traffic(settings: Settings, kinds: dict[str, str]) -> Settings:
    """Listen to the traffic of a recorded run, as its controller did."""
    if kinds.get(f'/{signals.OBJECTS.topic}') != signals.OBJECTS.kind:
        return settings
    objects = replace(settings.objects, topic=signals.OBJECTS.topic, type=signals.OBJECTS.kind)
    changes: dict[str, Any] = {'objects': objects}
    if settings.yaw_rate.topic is None and f'/{signals.YAW_RATE.topic}' in kinds:
        changes['yaw_rate'] = replace(settings.yaw_rate, topic=signals.YAW_RATE.topic)
    if not settings.path.topic and f'/{signals.PLAN.topic}' in kinds:
        changes['path'] = replace(settings.path, topic=signals.PLAN.topic)
    return replace(settings, **changes)


def _read_signals(bag: Bag, sensor: str, sources: dict[str, Input], mode: str | None,
                  query: Query, progress: Progress) -> Recording:
    """Of lists or scans only the times are read, as a range with no lead."""
    wanted = {name: source for name, source in sources.items()
              if signals.SIGNALS[name] in signals.REPLAYED}
    readers: dict[str, Reader] = {}
    undecoded = set()
    if sensor != _RANGE:
        undecoded = {str(sources[sensor].topic)} - {str(other.topic) for other in wanted.values()}
        wanted[_RANGE] = sources[sensor]
        readers[_RANGE] = lambda message: inf
    if mode:
        wanted[_MODE] = Input(mode)
        readers[_MODE] = read_mode
    return read_signals(bag, wanted, query.no_lead_above, progress, readers, undecoded)


def _as_heard(sources: dict[str, Input], recording: Recording) -> dict[str, Input]:
    """Return the sources without those that had no values, and with what was derived."""
    heard = {name: source for name, source in sources.items()
             if name in recording.signals or signals.SIGNALS[name] not in signals.REPLAYED}
    return {**heard, **{name: Input(_DERIVED + name) for name in recording.derived}}


class _Messages:
    """Reads the messages that a pipeline is to receive, and marks the recorded node's steps."""

    def __init__(self, path: Path, recording: Recording, settings: Settings,
                 commands: dict[str, str]) -> None:
        self._path = path
        self._recording = recording
        self._request = settings.output.request
        sources = (*settings.inputs.values(), *settings.controls.values())
        topics = [*(str(source.topic) for source in sources), self._request, *commands]
        self._topics = {topic: topic for topic in topics}  # the pipeline's name, by the bag's
        self._from_tf = settings.mount.from_tf
        self._static: list[str] = []
        self._mode: str | None = None
        self._command: str | None = None

    def add_tf(self, kinds: dict[str, str], near: str) -> list[str]:
        """Take the TF of the sensor's namespace, and return a note if the node would not."""
        transforms = [topic for topic, kind in kinds.items() if kind.lower().endswith('/tfmessage')]
        moving = beside('tf', transforms, near)
        self._static = beside('tf_static', transforms, near)
        self._topics.update(dict.fromkeys(moving, TF_TOPIC))
        rules = [f'{own}:={topic}' for own, found in ((TF_TOPIC, moving),
                                                      (STATIC_TF_TOPIC, self._static))
                 for topic in found if topic.lstrip('/') != own.lstrip('/')]
        if not (rules and self._from_tf):
            return []
        return [f'TF is read from the namespace. For the node to do so too, remap '
                f'{" and ".join(rules)}.']

    def add_steps(self, mode: str, command: str | None) -> None:
        """The node stepped at each `mode`. Its `command` went out first, so has the truer time."""
        self._mode = mode
        modes = self._recording.signals[_MODE]
        commands = self._recording.signals.get('command')
        steps = modes.time
        idle = steps[modes.value == WHILE_DISENGAGED]
        if command and commands and isclose(len(commands.time) + len(idle), len(steps),
                                            rel_tol=_LOST):
            self._command = command
            steps = np.append(commands.time, idle)
        self._recording.node_steps = np.unique(steps)

    def read(self, progress: Progress) -> Iterator[Received]:
        """Give the messages in the bag's order. A derived sample goes before others of its time."""
        derived = [self._derived(name) for name in sorted(self._recording.derived)]
        notes: list[str] = []
        with open_bag(self._path, notes) as bag:
            # First: a recorder finds it late, but the node had it from the start.
            for message in bag.each(self._static, lambda connection, time, message: message):
                yield Received(-inf, STATIC_TF_TOPIC, message)
            topics = {*self._topics, self._mode, self._command}
            recorded = filter(None, bag.each(topics, self._received, progress))
            yield from heapq.merge(*derived, recorded, key=lambda received: received.time)
        self._recording.notes += [note for note in notes if note not in self._recording.notes]

    def _derived(self, name: str) -> Iterator[Received]:
        history = self._recording.signals[name]
        for time, value in zip(history.time.tolist(), history.value.tolist()):
            yield Received(time, _DERIVED + name, Number(value))

    def _received(self, connection: Connection, nanoseconds: int, message: Any) -> Received | None:
        time = (nanoseconds - self._recording.origin) / 1e9
        topic = connection.topic
        if topic == self._request:  # our command is written on it, and its arrays are read-only
            message = copy.deepcopy(message)
        if topic in self._topics:
            return Received(time, self._topics[topic], message)
        if topic == self._mode and message.data in DISENGAGED:
            return Received(time, NODE_STEP, message.data)
        if topic == self._mode and self._command:  # that has marked the step
            return None
        return Received(time, NODE_STEP, ENGAGED)
