"""Feed a recording's messages to the node's pipeline, and step it as the node would."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.contents import NODE_STEP, Progress, Received, Recording
from carfollow_ros.simulation.outcome import Outcome
from carfollow_ros.simulation.timetable import TOLERANCE, Step
from carfollow_ros.wiring.feeds import Feed, check_feed
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import without_driver

# Below this a bag's time is simulated. The steps then keep it, to round as the node's did.
_SIMULATED = 10 ** 15  # ns


class StaleMessages(NamedTuple):
    """The messages of one topic that were dropped for their stamps."""

    inputs: list[str]
    cause: str  # of the first
    times: list[float]


class OpenLoop:
    """One pass over the messages.

    `obeyed`: the recorded vehicle followed these very commands. `alone`: it is engaged throughout,
    and follows no driver and no request.
    """

    def __init__(self, recording: Recording, controller: dict[str, Any], bare: bool,
                 obeyed: bool, alone: bool) -> None:
        assert recording.log
        self._log = recording.log
        self._follows_node = recording.node_steps is not None and not alone
        self._origin = recording.origin
        keeps_clock = recording.node_steps is not None and recording.origin < _SIMULATED
        self._zero = recording.origin if keeps_clock else 0  # ns, on the pipeline's clock
        self._time = 0.0  # s, on the recording's
        self.warnings: Counter[str] = Counter()  # for how many messages each held
        self.mount_contradicted = False  # by TF, for any list or scan
        self.stale: dict[str, StaleMessages] = {}  # by topic
        host = Host(self._log.find_type, lambda text: self.warnings.update([text]),
                    lambda: self._origin + round(self._time * 1e9))
        settings = without_driver(self._log.settings) if alone else self._log.settings
        self._pipeline = Pipeline(controller, settings, host)
        self._pipeline.pilot.bare = bare
        self._pipeline.pilot.obeyed = obeyed
        for relay in self._pipeline.relays:
            relay.obeyed = obeyed
        self.outcome = Outcome(self._pipeline)
        self._checked: set[str] = set()  # topics
        self._steps: deque[Step] = deque()
        self._afresh = False  # it has been reset for the next step

    def run(self, steps: Iterable[Step], progress: Progress, end: float = inf) -> None:
        """Receive messages until `end`. A step has those of its time, unless the node's did not."""
        self._steps.extend(steps)
        for received in self._log.read(progress):
            if received.time > end + TOLERANCE:
                break
            self._step_until(received.time - TOLERANCE)
            if received.topic != NODE_STEP:
                self._receive(received)
                continue
            if self._follows_node:
                self.outcome.take_sent(self._pipeline.adopt(received.message))
            self._step_until(received.time + TOLERANCE)
        self._step_until(inf)

    def _step_until(self, time: float) -> None:
        """Take the steps before a time."""
        timeout = self._pipeline.pilot.controller.parameters.input_timeout
        while self._steps:
            step = self._steps[0]
            # Samples that came a moment before a fresh start are still good.
            if step.fresh and not self._afresh and step.time - timeout < time:
                self.outcome.before_reset()
                self._pipeline.reset()
                self._afresh = True
            if step.time >= time:
                return
            self._steps.popleft()
            self._afresh = False
            self.outcome.step(step.time, self._set_clock(step.time))

    def _receive(self, received: Received) -> None:
        time, topic, message = received
        now = self._set_clock(self._time if time == -inf else time)
        feed = self._pipeline.feeds.get(topic)
        try:
            if topic in self._log.commands:
                self.outcome.take_recorded(time, self._log.commands[topic], message)
            if feed:
                self._check(feed, message)
            self.outcome.take_sent(self._pipeline.receive(topic, message, now))
        except (AttributeError, TypeError) as error:
            raise InputError(f'{topic}: a message lacks the usual fields of its type ({error}); '
                             'name its fields, or another topic') from None
        if not feed:
            return
        self._note_problems(feed)
        if feed.controls and self._steps and self._steps[0].fresh and not self._afresh:
            self._pipeline.step(now)  # before the start too, the driver's buttons need time to pass

    def _check(self, feed: Feed, message: Any) -> None:
        # Only a list with items shows their fields.
        if feed.topic not in self._checked or feed.items:
            self._checked.add(feed.topic)
            with within(feed.topic):
                check_feed(feed, self._pipeline.perception, message)

    def _note_problems(self, feed: Feed) -> None:
        perception = self._pipeline.perception
        sensor = self._pipeline.settings.sensor
        if feed.stamps and feed.is_stale:
            first = StaleMessages(list(feed.measurements), feed.stamps.problem, [])
            self.stale.setdefault(feed.topic, first).times.append(self._time)
        elif perception and sensor in feed.measurements:
            for name in (sensor, 'path', 'yaw_rate'):
                self.warnings.update(perception.problems(name))
            self.mount_contradicted |= perception.locator.is_contradicted

    def _set_clock(self, time: float) -> float:
        """Move to a time of the recording, and return the pipeline's."""
        self._time = time
        return (self._zero + round(time * 1e9)) / 1e9 if self._zero else time
