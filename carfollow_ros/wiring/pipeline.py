"""All that lies between a message and a command, with no ROS in it.

The node, a bag's replay and the tests are three ways of feeding it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros import signals
from carfollow_ros.control.health import coverage
from carfollow_ros.wiring.commands.relay import FindType, Message, Messages, relays
from carfollow_ros.wiring.commands.standard import StandardOutputs
from carfollow_ros.wiring.feeds import Feed, make_feeds
from carfollow_ros.wiring.inputs.dials import PARAMETER_OF, Dials
from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.inputs.mapping import RANGE, full_name
from carfollow_ros.wiring.inputs.stamps import Stamps, stamp_of
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import Settings, split

TF_TOPIC = '/tf'
STATIC_TF_TOPIC = '/tf_static'
# Whoever drives beside a shadow presses these, and it goes on as if they did not.
_HAND_OVERS = {signal.name for signal in (signals.BRAKE, signals.CANCEL, signals.ACCELERATOR)}
_LATENCY_STEP = 0.005  # s by which the measured age must move, to be worth applying


class Host(NamedTuple):
    """What a pipeline needs of whoever feeds it."""

    find_type: FindType | None  # with `None`, a step gives a command but no messages
    warn: Callable[[str], None] = lambda text: None  # may be called with one text at every step
    # The time that stamps are on, in ns, where that is not the time given with each call.
    ros_time: Callable[[], int] | None = None
    # Is told each parameter that one of the driver's dials has set, and its value.
    retuned: Callable[[str, float], None] = lambda name, value: None
    parameter_files: Sequence[Path] = ()  # beside which pedal maps are looked for


class Pipeline:
    """Receives messages, and steps. Times are seconds on a clock that never goes back.

    A call returns the messages to publish. They are filled anew by the next call, so send or
    copy them first.
    """

    def __init__(self, law: dict[str, Any], settings: Settings, host: Host) -> None:
        self.settings = settings
        self._host = host
        self._time = 0.0  # of the call in progress
        on_objects = settings.sensor != signals.LEAD_RANGE.name
        self.pilot = Pilot(law, settings.driver(), on_objects=on_objects, shadow=settings.shadow,
                           dead_band=settings.output.dead_band)
        self._dials = Dials(self.pilot, host.warn, host.retuned)
        self.inbox = Inbox()
        self.relays = []
        self.standard = None
        if host.find_type:
            self.relays = relays(settings.output, self.pilot, host.find_type, host.parameter_files)
            self.standard = StandardOutputs(settings, host.find_type)
            self._blank_time = host.find_type('builtin_interfaces/Time')
        # The settings allow a request only with a single relay.
        self._request = self.relays[0].request if self.relays else None
        self.perception = None
        if on_objects:
            self.perception = Perception(settings, lambda: self.pilot.controller.parameters,
                                         self._requested_turn, lambda: self._time)
        request_kind = self.relays[0].kind if self._request else ''
        self.feeds = make_feeds(settings, self.perception, request_kind, host.warn)
        self._sensor = self.feeds[str(settings.inputs[settings.sensor].topic)]
        self._ranger: Any = None  # the sensor's last Range, which states its limits

    @classmethod
    def from_file(cls, file: str, host: Host, **overrides: Any) -> Pipeline:
        """Build it from a parameter file or the name of a preset."""
        law, settings, _ = split({**load_parameters(file), **overrides})
        return cls(law, settings, host)

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """Each topic that it writes, with the type."""
        standard = self.standard.topics.items() if self.standard else ()
        found = [(topic, signal.kind) for signal, topic in standard]
        return found + [(topic, full_name(relay.kind))
                        for relay in self.relays for topic in relay.forms]

    def problems(self, name: str) -> list[str]:
        """Say why an input's last message could not be used, or may be misread."""
        if self.perception:
            return self.perception.problems(name)
        if name != signals.LEAD_RANGE.name or self._ranger is None or self._ranger.max_range <= 0:
            return []
        scale = abs(self.settings.lead_range.scale)
        limits = coverage.Coverage(scale * self._ranger.min_range, scale * self._ranger.max_range)
        return coverage.problems(self.pilot.controller.parameters, limits)

    def receive(self, topic: str, message: Any, time: float) -> Messages:
        """Take a message on one of the `feeds` or on TF. A request or a pedal may be answered."""
        self._advance(time)
        feed = self.feeds.get(topic)
        if feed is None:
            if self.perception and topic in (TF_TOPIC, STATIC_TF_TOPIC):
                self.perception.locator.transforms.take(message, topic == STATIC_TF_TOPIC)
            return []
        if feed.kind == RANGE and feed is self._sensor:
            self._ranger = message
        messages = []
        for name, read in feed.controls.items():
            messages += self._take_control(name, read(message))
        if feed.stamps is None or self._is_fresh(feed, feed.stamps, message):
            for name, read in feed.measurements.items():
                sample = read(message)
                if sample is not None:
                    setattr(self.inbox, name, sample)
        if feed.is_request and self._request:
            self._request.take(message, time)
            messages += self.relays[0].answer(self._stamp())
        return messages

    def step(self, time: float) -> Iterable[Message]:
        """Use up the inbox. What drives the vehicle comes first; `pilot.command` is the command."""
        self._advance(time)
        inbox = self.inbox
        self.inbox = Inbox()
        if self.settings.stamps == 'latency':
            self._apply_latency(inbox)
        command = self.pilot.step(time, inbox)
        if self.standard is None:
            return []
        if command is None:
            return self.standard.of_driver(self.pilot)
        messages = []
        for relay in self.relays:
            messages += relay.step(command, self._stamp())
        return chain(messages, self.standard.of_command(command, self.pilot.speed, self._stamp))

    def update(self, values: dict[str, Any], enabled: bool) -> Messages:
        """Apply new parameters of the controller, all or none, and enable or disable it."""
        self.pilot.update(values, enabled)
        return self._release()

    def adopt(self, state: str) -> Messages:
        """Engage or disengage as a recorded node did."""
        if state != self.pilot.driver.state:
            self.pilot.adopt(state)
        return self._release()

    def reset(self) -> None:
        """Forget all that was measured, as after a jump in time."""
        self.inbox = Inbox()
        self.pilot.reset()
        if self.perception:
            self.perception.reset()
        for feed in self.feeds.values():
            if feed.stamps:
                feed.stamps.reset()

    def shut_down(self) -> Messages:
        """Return the last messages of a controller that ends: a stop, if it commands or relays."""
        if not self.pilot.in_command and self._request and self._request.asked:
            return self.relays[0].stop_relaying(self._stamp())
        command = self.pilot.shut_down()
        if command is None or self.standard is None:
            return []
        messages = []
        for relay in self.relays:
            messages += relay.shut_down(command, self._stamp())
        return [*messages, *self.standard.of_command(command, self.pilot.speed, self._stamp)]

    def _advance(self, time: float) -> None:
        self._time = time
        if self._request:
            self._request.expire(time)

    def _ros_time(self) -> int:
        return self._host.ros_time() if self._host.ros_time else round(self._time * 1e9)

    def _stamp(self) -> Any:
        stamp = self._blank_time()
        stamp.sec, stamp.nanosec = divmod(self._ros_time(), 10 ** 9)
        return stamp

    def _requested_turn(self, wheelbase: float) -> tuple[float, float] | None:
        return self._request.turn(wheelbase) if self._request else None

    def _is_fresh(self, feed: Feed, stamps: Stamps, message: Any) -> bool:
        stamp = stamp_of(message, feed.items)
        if stamp is None:  # nor will the next, as that is a matter of its type
            feed.stamps = None
            return True
        timeout = self.pilot.controller.parameters.input_timeout
        return stamps.accept(stamp, self._ros_time() / 1e9, self._time, timeout)

    def _take_control(self, name: str, value: float | None) -> Messages:
        if value is None:
            return []
        if name in PARAMETER_OF:
            self._dials.turn(name, value)
            return []
        if self.settings.shadow and name in _HAND_OVERS:
            value = -inf  # heard, and not pressed
        newly_pressed = self.pilot.driver.take(name, value, getattr(self.settings, name).threshold)
        if newly_pressed and name == signals.RESUME.name:
            self.pilot.resume()
        return self._release()

    def _release(self) -> Messages:
        """On disengaging, take back the last command: many bases would hold it for ever."""
        messages = []
        for relay in self.relays:
            if relay.commanding and not self.pilot.in_command:
                messages += relay.release(self._stamp())
        return messages

    def _apply_latency(self, inbox: Inbox) -> None:
        if getattr(inbox, self.settings.sensor) is None:
            return
        controller = self.pilot.controller
        latency = self._sensor.stamps.latency if self._sensor.stamps else None
        if latency is None:
            self._host.warn('stamps is latency, but the range has no stamps on our clock; '
                            'sensor_latency is used')
        elif abs(latency - controller.parameters.sensor_latency) > _LATENCY_STEP:
            controller.update(sensor_latency=latency)
