"""What is wrong with the inputs and outputs, as far as the pipeline and the topics tell."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from carfollow_ros import signals
from carfollow_ros.wiring.commands.relay import Relay
from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.diagnosis.graph import MOST_NAMED, Graph
from carfollow_ros.wiring.feeds import Feed
from carfollow_ros.wiring.inputs.stamps import BEHIND
from carfollow_ros.wiring.pipeline import Pipeline

# The levels of diagnostic_msgs/DiagnosticStatus.
OK = b'\x00'
WARN = b'\x01'
ERROR = b'\x02'
NO_CLOCK = 'use_sim_time is true, but nothing has come on /clock'
NO_CLOCK_REMEDY = 'play the bag with --clock, or set use_sim_time to false'
REQUEST_ENDED = 'request ended'  # the key of a warning that any planner causes at its goal
_REAL_SIDE_SPEED = 0.05  # m/s; less is a joystick's drift or a planner's small correction


class Finding(NamedTuple):
    """The state of one part of the node."""

    part: str
    level: bytes
    text: str
    values: dict[str, object]
    warnings: dict[str, str]  # with remedies, by a key that stays the same while the cause lasts


class TopicChecks:
    """Times are those of the `arrivals`; `now` is when they began."""

    def __init__(self, pipeline: Pipeline, graph: Graph, arrivals: Arrivals, now: float) -> None:
        self._pipeline = pipeline
        self._graph = graph
        self._arrivals = arrivals
        self._counts: dict[str, int] = {}  # of the arrivals at the last check
        self._time = now  # of the last check

    def of_measurements(self, now: float, paused: bool = False) -> list[Finding]:
        """Check each measured input. While /clock is `paused`, silence is no problem."""
        found = [self._measurement(name, feed, now, paused)
                 for feed in self._pipeline.feeds.values() for name in feed.measurements]
        self._counts = self._arrivals.counts.copy()
        self._time = now
        return found

    def of_controls_and_output(self) -> list[Finding]:
        """Check the driver's inputs, the request and the commands."""
        found = [self._control(name, feed)
                 for feed in self._pipeline.feeds.values() for name in feed.controls]
        return [*found, self._output()]

    def _measurement(self, name: str, feed: Feed, now: float, paused: bool) -> Finding:
        pilot = self._pipeline.pilot
        age = self._arrivals.age(name, now)
        count = self._arrivals.counts.get(name, 0) - self._counts.get(name, 0)
        rate = count / (now - self._time) if now > self._time else 0.0
        values: dict[str, object] = {'topic': self._graph.name(feed), 'age_s': f'{age:.3f}',
                                     'rate_hz': f'{rate:.1f}'}
        if feed.stamps and feed.stamps.age is not None:
            values['stamp_age_s'] = f'{feed.stamps.age:.3f}'
        if name in (signals.OBJECTS.name, signals.SCAN.name):
            values['dropped_detections'] = pilot.controller.dropped_detections
        timeout = inf if name == signals.PLAN.name else pilot.controller.parameters.input_timeout
        if age == inf or (age > timeout and not paused):
            return self._silence(name, feed, age, values)
        if problems := self._pipeline.problems(name):
            text = '; '.join(problems)  # any fault shows under `controller`
            return Finding(name, WARN, text, values, {name: text})
        return Finding(name, OK, 'receiving', values, {})

    def _silence(self, name: str, feed: Feed, age: float, values: dict[str, object]) -> Finding:
        optional = signals.SIGNALS[name].optional
        may_yet_come = age == inf and bool(self._pipeline.pilot.awaited)
        level = WARN if optional or may_yet_come else ERROR
        topic = self._graph.name(feed)
        if feed.stamps and feed.is_stale:
            text = f'{topic} is stale: {feed.stamps.problem}'
            if feed.stamps.problem == BEHIND:
                text += '; if its clock is simulated, set use_sim_time'
            return Finding(name, level, text, values,
                           {name: f'{text}; fix its driver, or set stamps to ignore'})
        text = f'Waiting for {topic}' if age == inf else f'Nothing on {topic} for {age:.1f} s'
        mismatch = self._type_mismatch(name, feed)
        text += mismatch
        if mismatch:
            remedy = ''
        elif age == inf:
            remedy = self._remedy_for_silence(f'{name}.topic', feed)
        else:
            remedy = '; check its driver, or raise input_timeout if it is just slow'
        if optional and not all(signals.SIGNALS[other].optional for other in feed.measurements):
            return Finding(name, level, text, values, {})  # that other input's warning tells of it
        if optional:
            remedy += f' (if there is no {name}, set its topic to "")'
        return Finding(name, level, text, values, {name: text + remedy})

    def _control(self, name: str, feed: Feed) -> Finding:
        """A driver's input may rightly be silent, but a brake that nobody publishes is a danger."""
        topic = self._graph.name(feed)
        problem = self._type_mismatch(name, feed)
        if not self._graph.published_types(feed):
            problem = f', which nobody publishes; start its driver, or correct {name}.topic'
        if not problem:
            return Finding(name, OK, f'Listening to {topic}', {'topic': topic}, {})
        return Finding(name, WARN, f'Listening to {topic}{problem}', {'topic': topic},
                       {name: f'{name} is {topic}{problem}'})

    def _output(self) -> Finding:
        problems = {}
        for relay in self._pipeline.relays:
            problems.update({problem: problem for problem in relay.problems()})
            problems.update(self._of_request(relay))
            problems.update(self._of_side_speed(relay))
        problems.update({problem: problem for problem in self._graph.output_problems()})
        text = '; '.join(problems.values()) or 'no problem'
        return Finding('output', WARN if problems else OK, text, {}, problems)

    def _of_request(self, relay: Relay) -> dict[str, str]:
        request = relay.request
        if not (request and request.trouble and relay.commanding):
            return {}
        feed = self._pipeline.feeds[request.topic]
        text = f'Stopping: the request on {self._graph.name(feed)} {request.trouble}'
        if others := self._other_types(feed):
            return {'request': f'{text}; it is published as {others}, not {relay.kind}; set '
                               'output.twist or output.command_type to match'}
        if not request.has_ended:
            return {'request': f'{text}; have the planner or joystick publish good ones there, or '
                               'correct output.request'}
        return {} if relay.is_idle else {REQUEST_ENDED: text}

    def _of_side_speed(self, relay: Relay) -> dict[str, str]:
        """One such request shows how the planner is set up, so the warning outlasts it."""
        request = relay.request
        if request is None or request.fastest_sideways < _REAL_SIDE_SPEED:
            return {}
        topic = self._graph.name(self._pipeline.feeds[request.topic])
        return {'side speed': f'Sideways motion is not monitored, and {topic} has asked for '
                              f"{request.fastest_sideways:.2f} m/s of it; limit the planner's side "
                              'speed to zero, or use a collision monitor'}

    def _remedy_for_silence(self, parameter: str, feed: Feed) -> str:
        if self._graph.published_types(feed):
            return '; its publisher sends nothing, so check that driver'
        alternatives = [topic for topic in self._graph.alternatives(feed)
                        if f'/{signals.SHADOW}' not in topic][:MOST_NAMED]
        if alternatives:
            return f'; start its driver, or set {parameter}, perhaps to {" or ".join(alternatives)}'
        return f'; start its driver, or correct {parameter}'

    def _other_types(self, feed: Feed) -> str:
        return ', '.join(sorted(self._graph.published_types(feed) - {feed.kind}))

    def _type_mismatch(self, name: str, feed: Feed) -> str:
        others = self._other_types(feed)
        if not others:
            return ''
        if name == signals.PLAN.name:
            return f', which carries {others}; publish {signals.PLAN.kind}'
        return f', which carries {others}; set {name}.type to that'
