"""The `road` law: the paper's controller made fit to drive. docs/road.md explains it.

samples → health → selection → tracking → comfort ─┐
                                   └────→ guard ───┴→ lowest wins → shaping → actuator → command
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf, nan
from typing import Any, Final

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort
from carfollow_ros.control.road.alarm import Alarm, emergency_wish, threshold
from carfollow_ros.control.road.blind_spot import BlindSpot
from carfollow_ros.control.road.demand import Demand, weigh
from carfollow_ros.control.road.ego import AT_REST, Ego
from carfollow_ros.control.road.health import Clock, Health
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.modes import (
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    HOLD,
    STOP,
    UNDER_WAY,
    next_mode,
)
from carfollow_ros.control.road.shaper import Shaper, ordinary_limits
from carfollow_ros.control.road.tracking import Tracker
from carfollow_ros.control.selection.selector import Selector

_LONGEST_STEP: Final = 0.25  # s that one step may move the command for, however far time jumped


class RoadLaw:
    """Runs the stages in turn, and returns a finite command within the limits for any input."""

    __slots__ = ('parameters', 'tracker', '_clock', '_health', '_ego', '_blind_spot', '_alarm',
                 '_shaper', '_mode', '_early_gap', '_early_rate', '_unlearnt')

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._clock, self._health, self._ego = Clock(), Health(), Ego()
        self.tracker, self._blind_spot, self._alarm = Tracker(), BlindSpot(), Alarm()
        self._shaper = Shaper(self._ego.actuator)
        self._mode: str = HOLD
        self._early_gap: float | None = None  # what the radar sent before the first speed
        self._early_rate: float | None = None
        self._unlearnt = 0.0  # s for which the car may still be answering someone else

    def override(self, acceleration: float) -> None:
        """Take it that something else has driven the car since the last step (m/s²)."""
        p, actuator = self.parameters, self._ego.actuator
        self._shaper.start_from((acceleration - actuator.disturbance) / actuator.gain)
        self._ego.excuse()
        self._unlearnt = p.actuator_delay + 3.0 * p.actuator_lag + _LONGEST_STEP

    def resume(self) -> None:
        """Take the driver's word that no lead hides close ahead, and that the speed is true."""
        self._blind_spot.clear()
        self._health.speed.resume()

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None) -> Command:
        """Drive behind the one target that a radar reports."""
        p, ego, tracker, radar = self.parameters, self._ego, self.tracker, self._health.radar
        elapsed, starting = self._clock.elapsed(time), not ego.known
        tracked = self.sense(elapsed, lead_range, lead_range_rate, ego_speed)
        gap, rate = radar.gap, radar.rate
        if starting:
            self._early_gap = gap = self._early_gap if gap is None else gap
            self._early_rate = rate = self._early_rate if rate is None else rate
            if not ego.known:
                return self._wait_for_speed(p, elapsed)
        if tracked < elapsed and not starting:
            tracker.clear()
        tracker.step(p, tracked, ego.radar_travel, ego.radar_speed, gap, rate)
        return self.drive(elapsed, tracker.targets, tracker.current)

    def step_objects(self, selector: Selector, time: float, detections: Iterable[Any] | None,
                     ego_speed: float | None, yaw_rate: float | None,
                     path: Iterable[Any] | None) -> Command:
        """Drive behind the most pressing of the objects in the path."""
        p, ego, health = self.parameters, self._ego, self._health
        elapsed, starting = self._clock.elapsed(time), not ego.known
        health.source, health.list_problem = 'detections', selector.health.problem
        tracked = self.sense(elapsed, selector.receive(detections, path), None, ego_speed)
        if not ego.known:
            return self._wait_for_speed(p, elapsed)
        if tracked < elapsed and not starting:
            selector.clear()
        selector.step(p, tracked, ego.radar_travel, ego.radar_speed, yaw_rate)
        for lead in selector.released:
            self._blind_spot.release(lead)
        return self.drive(elapsed, selector.leads, selector.seen, selector.unsure)

    def sense(self, elapsed: float, gap: float | None, rate: float | None,
              speed: float | None) -> float:
        """Screen the samples and track the car. Return the time to predict over: all, or none."""
        p, health, ego, shaper = self.parameters, self._health, self._ego, self._shaper
        starting = not ego.known
        dt = 0.0 if starting or elapsed > p.input_timeout + p.dropout_time else elapsed
        gained = ego.actuator.advance(p, dt, shaper.command)
        speed = health.speed.take(p, elapsed, speed, gained)
        health.radar.take(p, elapsed, gap, rate, 0.0 if starting else ego.speed)
        health.judge(p, elapsed)
        if starting:
            if speed is None:
                return 0.0
            if speed < AT_REST * p.stop_speed:
                shaper.start_from(min(shaper.command, -p.hold_braking))
            else:
                self._mode = CRUISE
        # Brakes that hold the car, or a fault, hide the road's slope.
        learn = dt == elapsed and not health.fault and not (self._mode == HOLD and ego.at_rest)
        if self._unlearnt > 0.0:
            self._unlearnt, learn = self._unlearnt - elapsed, False
        ego.update(p, dt, gained, speed, health.speed.repeated, learn)
        return dt

    def _wait_for_speed(self, p: Parameters, elapsed: float) -> Command:
        """With no speed yet the car may be at rest, and must not creep."""
        close, fault = self._health.radar.too_close, self._health.fault
        command = self._shaper.blind(p, min(elapsed, _LONGEST_STEP), nan,
                                     p.min_acceleration if close else 0.0, close, inf)
        if fault:
            return Command(command, FAULT, True).with_fault(fault)
        return Command(command, EMERGENCY if close else HOLD, close)

    def drive(self, elapsed: float, leads: Sequence[Lead], seen: Lead | None,
              unsure: bool = False) -> Command:
        """Decide on the leads, of which `seen` is the nearest in sight, and shape the command."""
        p, health, ego, shaper = self.parameters, self._health, self._ego, self._shaper
        dt = min(elapsed, _LONGEST_STEP)
        if ego.speed < p.low_speed or self._blind_spot.gap < inf:
            self._blind_spot.step(p, elapsed, ego.speed, leads, seen, bool(health.fault),
                                  health.radar.too_close)
        braking, jerk = ordinary_limits(p, ego.speed)
        ordinary = threshold(p, braking, ego.actuator.disturbance)
        # The guard's moment outlasts a step, even a late one.
        demand = weigh(p, ego, leads, seen, self._mode, 2.0 * dt, ordinary,
                       self._alarm.raised)
        demand.unsure = demand.unsure or unsure
        cruise = comfort.cruise(p, ego.speed + ego.hidden_gain, seen.speed if seen else 0.0)
        emergency = self._is_emergency(p, dt, demand, ordinary)
        self._mode = mode = EMERGENCY if emergency else self._ordinary_mode(p, demand, cruise)
        wish = self._wish(p, demand, cruise)
        if emergency:
            wish = emergency_wish(p, wish, demand.need)
        terms = self._terms(p, demand, cruise)
        if health.fault:
            self._mode = FAULT
            command = shaper.blind(p, dt, ego.speed, wish, emergency, demand.ceiling)
            return Command(command, FAULT, True, terms).with_fault(health.fault)
        command = shaper.step(p, dt, mode, ego.at_rest, wish, braking, jerk, health.doubtful,
                              demand.ceiling)
        return Command(command, mode, emergency, terms)

    def _is_emergency(self, p: Parameters, dt: float, demand: Demand, ordinary: float) -> bool:
        if self._health.radar.too_close:
            demand.need, demand.ceiling = -p.min_acceleration, p.min_acceleration
            return True
        self._alarm.step(p, dt, demand.need / ordinary, demand.pressing,
                         demand.no_time or demand.ceiling < -ordinary)
        return self._alarm.raised and not self._ego.at_rest

    def _ordinary_mode(self, p: Parameters, demand: Demand, cruise: float) -> str:
        health, ego = self._health, self._ego
        stand = (demand.stand or self._blind_spot.blocked or ego.stalled
                 or (demand.lead is None and p.when_no_lead == 'stop'))
        if not stand and ego.speed < UNDER_WAY * p.stop_speed:
            unsure = demand.unsure or health.doubtful or not health.ready
            stand = ((unsure and self._mode in (STOP, HOLD, FAULT))
                     or (not p.set_speed and ego.speed < p.stop_speed))
        # A lead sets the pace even while `ordinary_acceleration` is what limits it.
        paces = demand.lead is not None and demand.desired_speed < p.set_speed - p.slackness
        return next_mode(p, self._mode, ego.speed, stand, inf if paces else cruise - demand.wish)

    def _wish(self, p: Parameters, demand: Demand, cruise: float) -> float:
        """Return what comfort asks for in the present mode: the lowest of all that applies."""
        ego, spot, mode = self._ego, self._blind_spot, self._mode
        if mode == HOLD:
            return comfort.hold(p, ego.speed, ego.actuator.disturbance)
        wish = min(cruise, demand.wish)
        if mode == STOP:
            room = spot.gap - p.standstill_gap if spot.blocked else 0.0
            if demand.lead is None and not spot.blocked:  # there is nothing to stop short of
                room = ego.speed * ego.speed / (2.0 * p.gentle_braking)
            return min(wish, comfort.stop(p, ego.speed, room))
        if self._health.doubtful:
            return min(wish, 0.0)
        if demand.unsure or not self._health.radar.seen:  # no reason to speed up any harder
            return min(wish, max(self._shaper.target, 0.0))
        return min(wish, p.drive_off_acceleration) if mode == DRIVE_OFF else wish

    def _terms(self, p: Parameters, demand: Demand, cruise: float) -> Terms:
        lead, cancelled = demand.lead, -self._ego.actuator.disturbance
        if lead is None:
            return Terms(nan, p.set_speed, p.set_speed - self._ego.speed, cruise, 0.0, 0.0,
                         cancelled)
        return Terms._make((*demand.printed, cancelled, lead.gap, lead.speed, lead.acceleration,
                            demand.lead_need, lead.identity))
