"""Watch a pipeline that commands nothing, and gather what `carfollow check` tells of it."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isfinite, nan
from typing import Any

from carfollow_ros import signals
from carfollow_ros.control import faults, reasons
from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.diagnosis.graph import Graph
from carfollow_ros.wiring.diagnosis.motion_signs import MotionSigns
from carfollow_ros.wiring.diagnosis.rate_agreement import RateAgreement
from carfollow_ros.wiring.diagnosis.switch_watch import SwitchWatch
from carfollow_ros.wiring.diagnosis.topic_checks import REQUEST_ENDED, Finding, TopicChecks
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY
from carfollow_ros.wiring.pipeline import Pipeline

_SETTLING = 2.0  # s from the last input's first message, in which TF may still be on its way
_RECURRING = 3  # times, from which even a brief problem is no glitch
_LONGEST_STEP = 2.0  # s; a longer one is a leap of the clock
_BLOCKED = ('Something touches the bumper throughout; remove it or, if the sensor sees the '
            "vehicle's own body, filter that out or correct mount")
_RATE_DISAGREES = {
    signals.LEAD_RANGE.name: 'lead_range_rate does not add up to the change of lead_range; correct '
                             'its sign or unit with lead_range_rate.scale',
    signals.OBJECTS.name: "The objects' velocities do not add up to their motion; set "
                          'objects.velocity to ground or relative, whichever they are, or to none'}
_REMEDIES = {faults.JUMPED: 'check its unit, ego_speed.scale',
             faults.BAD_READINGS: 'check the sensor, and the field that is read',
             faults.FROZEN: 'check that its driver sends new readings, each of them once',
             faults.SILENT: 'have it published continually, or clear its `required`'}


@dataclass
class Traffic:
    """The messages on one topic. Times are seconds since the inspection began."""

    count: int = 0
    first: float = nan
    last: float = nan
    longest_gap: float = 0.0
    frame: str = ''  # of the last one

    @property
    def rate(self) -> float:
        """Messages a second; NaN for too few."""
        return (self.count - 1) / (self.last - self.first) if self.last > self.first else nan


@dataclass
class _Transient:
    """A problem that was seen on the way, and may be over."""

    text: str
    first: float  # s
    lasted: float = 0.0  # s in all
    times: int = 0
    last: float = -inf  # s, when it was last seen

    def __str__(self) -> str:
        times = 'once' if self.times == 1 else f'{self.times} times'
        return f'{self.text} ({times} from {self.first:.1f} s, for {self.lasted:.2f} s in all)'


class Inspection:
    """Is fed as a pipeline is. That must be a shadow, as the vehicle does not obey it."""

    def __init__(self, pipeline: Pipeline, graph: Graph) -> None:
        self.pipeline = pipeline
        self.graph = graph
        self.elapsed = 0.0  # s since the first step, without leaps of the clock
        self.traffic = {topic: Traffic() for topic in pipeline.feeds}
        self.signs = MotionSigns()
        self.switches = SwitchWatch()
        self.lead = nan  # m, the range at the last step
        self.nearest_lead = inf  # m
        self.arrivals = Arrivals(pipeline.settings.sensor)
        self._checks = TopicChecks(pipeline, graph, self.arrivals, 0.0)
        self._rates = RateAgreement()
        self._time: float | None = None  # s, of the last step
        self._settled = _SETTLING  # s, from when problems count
        self._looked = nan  # s, when the inputs were last looked at
        self._path_has_served = False
        self._was_clear = False  # at some time nothing touched the bumper
        self._transient: dict[str, _Transient] = {}

    def receive(self, topic: str, message: Any, time: float) -> None:
        """Take a message on one of the feeds or on TF."""
        self.pipeline.receive(topic, message, time)
        feed = self.pipeline.feeds.get(topic)
        if feed is None or self._time is None:
            return
        now = self.elapsed + self._since_step(time)
        traffic = self.traffic[topic]
        if traffic.count:
            traffic.longest_gap = max(traffic.longest_gap, now - traffic.last)
        else:
            traffic.first = now
            if any(not signals.SIGNALS[name].optional for name in feed.measurements):
                self._settled = now + _SETTLING
        traffic.count += 1
        traffic.last = now
        traffic.frame = frame_of(message)
        self.arrivals.take(feed, now)
        self.switches.take(feed, message)
        if feed.kind == ODOMETRY and signals.EGO_SPEED.name in feed.measurements:
            self.signs.take_odometry(message)

    def step(self, time: float) -> None:
        """Step the pipeline, and note what is wrong."""
        dt = self._since_step(time)
        self._time = time
        self.elapsed += dt
        pilot = self.pipeline.pilot
        p = pilot.controller.parameters
        inbox = self.pipeline.inbox
        self.pipeline.step(time)
        if signals.EGO_SPEED.name in self.arrivals.counts:
            self.signs.take(p, dt, pilot.speed, inbox.yaw_rate)
        self._rates.take(p, dt, inbox, pilot.speed)
        self.lead = pilot.command.terms.tracked_range if pilot.command else nan
        if isfinite(self.lead):
            self.nearest_lead = min(self.nearest_lead, self.lead)
        if self.elapsed > self._settled:
            self._look(dt)

    def problems(self) -> list[str]:
        """Return what is wrong now, and then what was on the way; each with its remedy."""
        p = self.pipeline.pilot.controller.parameters
        findings = [*self._checks.of_measurements(self.elapsed),
                    *self._checks.of_controls_and_output()]
        found = {key: text for finding in findings for key, text in finding.warnings.items()
                 if key != REQUEST_ENDED}
        found.update(self._fault(findings))
        for key, transient in self._transient.items():
            if key not in found and not self._is_glitch(transient):
                found[key] = str(transient)
        if self._path_has_served:  # any plan ends at its goal
            found.pop(signals.PLAN.name, None)
        if self._is_blocked() and not self._was_clear:
            found['blocked'] = _BLOCKED
        if self._rates.disagrees and not any(faults.CONTRADICTS in key for key in found):
            found['rate'] = _RATE_DISAGREES[self.pipeline.settings.sensor]
        return [*dict.fromkeys(found.values()), *self.signs.problems(p),
                *self.switches.problems(self.signs.has_moved(p), self.signs.has_stood)]

    def glitches(self) -> list[str]:
        """Return what was wrong too briefly and too seldom to blame the set-up."""
        return [str(seen) for seen in self._transient.values() if self._is_glitch(seen)]

    def _is_glitch(self, transient: _Transient) -> bool:
        timeout = self.pipeline.pilot.controller.parameters.input_timeout
        is_over = transient.last < self._looked
        return is_over and transient.lasted < timeout and transient.times < _RECURRING

    def _is_blocked(self) -> bool:
        pilot = self.pipeline.pilot
        too_close = pilot.command is not None and pilot.command.reason_record == reasons.TOO_CLOSE
        return too_close or self.lead < pilot.controller.parameters.gap_epsilon

    def _since_step(self, time: float) -> float:
        since = 0.0 if self._time is None else time - self._time
        return since if 0.0 <= since <= _LONGEST_STEP else 0.0

    def _look(self, dt: float) -> None:
        """An input that has not begun may be late, and is judged at the end."""
        findings = [finding for finding in self._checks.of_measurements(self.elapsed)
                    if finding.part in self.arrivals.counts]
        found = {key: text for finding in findings for key, text in finding.warnings.items()}
        for key, text in {**found, **self._fault(findings)}.items():
            transient = self._transient.setdefault(key, _Transient(text, self.elapsed))
            if transient.last != self._looked:
                transient.times += 1
            transient.text = text
            transient.lasted += dt
            transient.last = self.elapsed
        self._looked = self.elapsed
        if signals.PLAN.name in self.arrivals.counts and signals.PLAN.name not in found:
            self._path_has_served = True
        self._was_clear = self._was_clear or not self._is_blocked()

    def _fault(self, findings: list[Finding]) -> dict[str, str]:
        """Return the law's fault, unless a topic's finding tells of it better."""
        command = self.pipeline.pilot.command
        fault = command.fault_record if command else None
        if fault is None or fault.signal == 'output.request':
            return {}
        if fault.cause == faults.SILENT and fault.signal not in self.pipeline.settings.controls:
            return {}
        if any(finding.warnings and (finding.text in fault.text or finding.part == fault.signal)
               for finding in findings):
            return {}
        remedy = f'; {_REMEDIES[fault.cause]}' if fault.cause in _REMEDIES else ''
        return {f'{fault.signal} {fault.cause}': fault.text + remedy}
