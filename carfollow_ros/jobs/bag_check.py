"""`carfollow check` on a bag. Unlike a replay it guesses no topic, as the node would not."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.bags.blanks import BlankMessages
from carfollow_ros.recording.bags.recorded_graph import RecordedGraph, namespace_of
from carfollow_ros.recording.bags.storage import Bag, open_bag
from carfollow_ros.recording.contents import Progress
from carfollow_ros.recording.reading import bag_at
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.pedals import load_pedals
from carfollow_ros.wiring.diagnosis.inspection import Inspection
from carfollow_ros.wiring.diagnosis.summary import Summary, summarise
from carfollow_ros.wiring.feeds import check_feed
from carfollow_ros.wiring.pipeline import STATIC_TF_TOPIC, TF_TOPIC, Host, Pipeline
from carfollow_ros.wiring.settings import Settings

_LONGEST_HOLE = 10 ** 10  # ns of a hole in the recording that are stepped through


class _BagCheck:
    """One pass over an open bag. The pipeline's time is that since the first message."""

    def __init__(self, bag: Bag, law: dict[str, Any], settings: Settings, graph: RecordedGraph,
                 notes: list[str]) -> None:
        self._bag = bag
        self._graph = graph
        self._notes = notes
        self._now = 0  # ns, on the recorder's clock
        self._checked: set[str] = set()  # topics
        blanks = BlankMessages(bag.connections)
        host = Host(blanks.find_type, notes.append, lambda: self._now)
        self._pipeline = Pipeline(law, self._as_recorded(settings, blanks), host)
        self.inspection = Inspection(self._pipeline, graph)

    def _as_recorded(self, settings: Settings, blanks: BlankMessages) -> Settings:
        """Leave out what a recording need not hold: the driver's inputs and the request."""
        absent: dict[str, Any] = {name: type(source)() for name, source in settings.controls.items()
                                  if not self._graph.stored(str(source.topic))}
        unchecked = list(absent)
        output = settings.output
        is_unknown = bool(output.command_type) and not blanks.knows(output.command_type)
        if output.request and (is_unknown or not self._graph.stored(output.request)):
            unchecked.append('output.request')
        if is_unknown or 'output.request' in unchecked:
            output = OutputSettings(frame_id=output.frame_id)
        if unchecked:
            self._notes.append(f'The bag has nothing to read for {", ".join(unchecked)}. Only a '
                               'live check can judge that.')
        return replace(settings, shadow=True, output=output, **absent)

    def run(self, progress: Progress) -> None:
        """Feed every message, and step at the node's rate."""
        period = round(1e9 / self._pipeline.settings.rate)
        origin = None
        due = 0  # ns, the time of the next step
        for time, topic, message in self._messages(progress):
            if origin is None:
                origin = time
                due = time
            end = min(time, due + _LONGEST_HOLE)
            while due <= end:
                self._now = due
                self.inspection.step((due - origin) / 1e9)
                due += period
            due = max(due, time)
            self._now = max(time, self._now)
            self._receive(topic, message, (self._now - origin) / 1e9)

    def _messages(self, progress: Progress) -> Iterator[tuple[int, str, Any]]:
        """Give the time, the pipeline's name for the topic, and the message."""
        graph = self._graph
        topics = {graph.stored(topic): topic for topic, feed in self._pipeline.feeds.items()
                  if graph.published_types(feed) == {feed.kind}}
        if self._pipeline.perception:
            topics[graph.stored(TF_TOPIC)] = TF_TOPIC
            # First: a recorder finds it late, but the node has it from the start.
            static = [graph.stored(STATIC_TF_TOPIC)]
            for message in self._bag.each(static, lambda connection, time, message: message):
                self._receive(STATIC_TF_TOPIC, message, 0.0)
        return self._bag.each(
            topics, lambda connection, time, message: (time, topics[connection.topic], message),
            progress)

    def _receive(self, topic: str, message: Any, time: float) -> None:
        feed = self._pipeline.feeds.get(topic)
        if feed and feed.is_request:  # our command is written on it, and its arrays are read-only
            message = copy.deepcopy(message)
        with within(self._graph.full_name(topic)):
            try:
                if feed and (feed.items or topic not in self._checked):
                    self._checked.add(topic)
                    check_feed(feed, self._pipeline.perception, message)
                self.inspection.receive(topic, message, time)
            except (AttributeError, TypeError) as error:
                raise InputError(f'a message lacks the usual fields of its type ({error}); name '
                                 'its fields, or another topic') from None


def check_bag(path: Path, law: dict[str, Any], settings: Settings, namespace: str | None,
              remaps: Mapping[str, str], progress: Progress) -> Summary:
    """Return what the node would have found. With no namespace, it is in that of its sensor."""
    pedals = load_pedals(settings.output, ()) if settings.output.brake_map else None
    notes: list[str] = []
    heard = [str(source.topic) for source in settings.inputs.values()]
    with within(path), open_bag(bag_at(path), notes) as bag:
        sensor = str(settings.inputs[settings.sensor].topic)
        namespace = namespace or namespace_of(sensor, bag.kinds)
        graph = RecordedGraph(bag.kinds, namespace, remaps, heard)
        check = _BagCheck(bag, law, settings, graph, notes)
        check.run(progress)
    summary = summarise(check.inspection, notes)
    if pedals and not check.inspection.pipeline.relays:
        summary.problems += pedals.problems(check.inspection.pipeline.pilot.controller.parameters)
    return summary
