"""What is wrong with the node's topics, as far as the pipeline and the ROS graph tell."""

from __future__ import annotations

import time
from math import inf
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node

from carfollow_ros import signals
from carfollow_ros.nodes.controller.arrivals import Arrivals
from carfollow_ros.nodes.controller.publishers import Publishers
from carfollow_ros.nodes.controller.subscriptions import Subscriptions
from carfollow_ros.nodes.endpoints import other_types
from carfollow_ros.wiring.feeds import Feed
from carfollow_ros.wiring.inputs.stamps import BEHIND
from carfollow_ros.wiring.pipeline import Pipeline

OK = DiagnosticStatus.OK
WARN = DiagnosticStatus.WARN
ERROR = DiagnosticStatus.ERROR


class Finding(NamedTuple):
    """The state of one part of the node."""

    part: str
    level: bytes
    text: str
    values: dict[str, object]
    warnings: dict[str, str]  # for the log, by a key that stays the same while the cause lasts


class TopicChecks:
    """Works on the wall clock, so that it goes on while /clock stands still."""

    def __init__(self, node: Node, pipeline: Pipeline, subscriptions: Subscriptions,
                 publishers: Publishers, arrivals: Arrivals) -> None:
        self._node = node
        self._pipeline = pipeline
        self._subscriptions = subscriptions
        self._publishers = publishers
        self._arrivals = arrivals
        self._counts: dict[str, int] = {}  # of the arrivals at the last check
        self._time = time.monotonic()  # of the last check

    def findings(self, paused: bool) -> list[Finding]:
        """Check each input and the outputs. While /clock is `paused`, silence is no problem."""
        now = time.monotonic()
        feeds = self._pipeline.feeds.values()
        found = [self._measurement(name, feed, now, paused)
                 for feed in feeds for name in feed.measurements]
        found += [self._control(name, feed) for feed in feeds for name in feed.controls]
        self._counts = self._arrivals.counts.copy()
        self._time = now
        return [*found, self._output()]

    def _measurement(self, name: str, feed: Feed, now: float, paused: bool) -> Finding:
        pilot = self._pipeline.pilot
        perception = self._pipeline.perception
        age = self._arrivals.age(name, now)
        count = self._arrivals.counts.get(name, 0) - self._counts.get(name, 0)
        rate = count / (now - self._time)
        values: dict[str, object] = {'topic': self._name(feed), 'age_s': f'{age:.3f}',
                                     'rate_hz': f'{rate:.1f}'}
        if feed.stamps and feed.stamps.age is not None:
            values['stamp_age_s'] = f'{feed.stamps.age:.3f}'
        if name in (signals.OBJECTS.name, signals.SCAN.name):
            values['dropped_detections'] = pilot.controller.dropped_detections
        timeout = inf if name == signals.PLAN.name else pilot.controller.parameters.input_timeout
        if age == inf or (age > timeout and not paused):
            return self._silence(name, feed, age, values)
        if perception and (problems := perception.problems(name)):
            text = '; '.join(problems)  # any fault shows under `controller`
            return Finding(name, WARN, text, values, {name: text})
        return Finding(name, OK, 'receiving', values, {})

    def _silence(self, name: str, feed: Feed, age: float, values: dict[str, object]) -> Finding:
        optional = signals.SIGNALS[name].optional
        level = WARN if optional else ERROR
        topic = self._name(feed)
        if feed.stamps and feed.is_stale:
            text = f'{topic} is stale: {feed.stamps.problem}'
            if feed.stamps.problem == BEHIND:
                text += '; if its clock is simulated, set use_sim_time'
            return Finding(name, level, text, values, {name: text})
        text = f'Waiting for {topic}' if age == inf else f'Nothing on {topic} for {age:.1f} s'
        text += self._type_mismatch(name, feed)
        hint = f' (if there is no {name}, set its topic to "")' if optional else ''
        return Finding(name, level, text, values, {name: text + hint})

    def _control(self, name: str, feed: Feed) -> Finding:
        """A driver's input may rightly be silent, but a brake that nobody publishes is a danger."""
        topic = self._name(feed)
        problem = self._type_mismatch(name, feed)
        if not (problem or self._node.count_publishers(topic)):
            problem = ', which nobody publishes'
        if not problem:
            return Finding(name, OK, f'Listening to {topic}', {'topic': topic}, {})
        return Finding(name, WARN, f'Listening to {topic}{problem}', {'topic': topic},
                       {name: f'{name} is {topic}{problem}'})

    def _output(self) -> Finding:
        problems = []
        for relay in self._pipeline.relays:
            problems += relay.problems()
            if relay.request and relay.request.trouble and relay.commanding:
                feed = self._pipeline.feeds[self._pipeline.settings.output.request]
                text = f'Stopping: the request on {self._name(feed)} {relay.request.trouble}'
                if others := self._other_types(feed):
                    text += f'; it is published as {others}, not {relay.kind}'
                problems.append(text)
        for sender in self._publishers.commanding:
            problems += self._of_publisher(sender)
        return Finding('output', WARN if problems else OK, '; '.join(problems) or 'no problem', {},
                       {problem: problem for problem in problems})

    def _of_publisher(self, sender: Any) -> list[str]:
        topic = sender.topic_name
        problems = []
        if self._node.count_publishers(topic) > 1:
            problems.append(f'Another node{self._rivals(topic)} also publishes on {topic}, so the '
                            'vehicle gets both commands; move it to another topic, which '
                            'output.request can pass on')
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        if others := other_types(sender.msg_type, listeners):
            problems.append(f'A subscriber to {topic} takes {others}, and cannot hear our '
                            f'{sender.msg_type.__name__}; set output.twist or '
                            'output.command_type to match')
        return problems

    def _rivals(self, topic: str) -> str:
        names = {f'{info.node_namespace.rstrip("/")}/{info.node_name}'
                 for info in self._node.get_publishers_info_by_topic(topic)}
        names.discard(self._node.get_fully_qualified_name())
        return f' ({", ".join(sorted(names))})' if names else ''

    def _name(self, feed: Feed) -> str:
        """Return a topic's full name, after any remapping."""
        return self._subscriptions.by_topic[feed.topic].topic_name

    def _other_types(self, feed: Feed) -> str:
        own = self._subscriptions.by_topic[feed.topic]
        return other_types(own.msg_type, self._node.get_publishers_info_by_topic(own.topic_name))

    def _type_mismatch(self, name: str, feed: Feed) -> str:
        others = self._other_types(feed)
        if not others:
            return ''
        if name == signals.PLAN.name:
            return f', which carries {others}; publish {signals.PLAN.kind}'
        return f', which carries {others}; set {name}.type to that'
