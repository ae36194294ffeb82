"""Shaping: what command gives the desired acceleration, smoothly and within the limits?"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.decision import Decision
from carfollow_ros.control.road.modes import EMERGENCY, FOLLOW, HOLD

_JERK_RESERVE: Final = 0.9  # leaves room for a vehicle that responds faster than configured
_RELEASE: Final = 2.0  # brakes come off this many times faster than they may go on
_SLEW: Final = 4.0  # the command itself may move this many times faster, to overcome the lag
_URGENT: Final = 4.0  # and this many times faster again, into and out of an emergency


def command_for(p: Parameters, ego: Ego, effort: float, dt: float) -> float:
    """Return the command that reaches an effort with `response_time` for a lag."""
    boost = max(p.actuator_lag / max(p.response_time, dt), 1.0) - 1.0
    return (effort + boost * (effort - ego.effort)) / ego.gain


class Shaper:
    """`aim` is the acceleration that the vehicle should have, and `command` what is sent for it."""

    def __init__(self) -> None:
        self.aim = 0.0
        self.command = 0.0

    def start_from(self, p: Parameters, command: float, ego: Ego) -> None:
        """Carry on from a command that was not shaped here: the inverse of `command_for`."""
        share = p.response_time / max(p.actuator_lag, p.response_time)
        self.command = command
        self.aim = ego.effort + share * (command * ego.gain - ego.effort) + ego.slope

    def shape(self, p: Parameters, dt: float, ego: Ego, decision: Decision,
              health: Health) -> float:
        """Return the command for a decision."""
        mode = decision.mode
        desired = decision.desired
        ceiling = decision.ceiling
        if not p.emergency_braking:  # another system does that, so the guard only raises the alarm
            ceiling = inf
            if mode == EMERGENCY:
                mode = FOLLOW
                desired = -ego.braking
        if health.fault:
            return self.stop_blind(p, dt, ego, desired, mode == EMERGENCY, ceiling)
        return self.step(p, dt, ego, mode, desired, health.doubtful, ceiling)

    def step(self, p: Parameters, dt: float, ego: Ego, mode: str, desired: float, doubtful: bool,
             ceiling: float) -> float:
        """Return the command while the inputs work. No limit softens the guard's `ceiling`."""
        if mode == HOLD:
            command = self._holding(p, dt, ego, desired)
        elif mode == EMERGENCY and desired < self.aim:
            command = self._braking_hard(p, dt, ego, desired)
        else:
            command = self._driving(p, dt, ego, mode == EMERGENCY, desired)
            if doubtful and self.command < 0.0:  # braking under way is not eased on a guess
                command = min(command, self.command)
        self.command = clamp(min(command, ceiling), p.min_acceleration, p.max_acceleration)
        return self.command

    def stop_blind(self, p: Parameters, dt: float, ego: Ego, desired: float, emergency: bool,
                   ceiling: float) -> float:
        """Return the command in a fault: it slows the vehicle to a stop, and never eases.

        A lead that is still tracked may need more: `desired`.
        """
        moving = ego.speed > p.stop_speed
        slope = ego.descent if moving else abs(ego.slope)
        goal = min(-p.fault_braking - slope, desired - ego.slope)
        last = min(self.command, 0.0 if moving else -p.coast_braking)
        if not emergency:
            goal = max(goal, -max(ego.braking, p.fault_braking) - slope,
                       last - _JERK_RESERVE * ego.jerk * dt)
        self.start_from(p, max(min(last, goal, ceiling), p.min_acceleration), ego)
        return self.command

    def _smooth(self, p: Parameters, dt: float, desired: float, jerk: float) -> None:
        """Take the aim one step nearer to the desired acceleration."""
        if dt:
            most = _JERK_RESERVE * jerk * dt
            change = (desired - self.aim) * dt / (p.smoothing_time + dt)
            self.aim += clamp(change, -most, _RELEASE * most if self.aim < 0.0 else most)

    def _holding(self, p: Parameters, dt: float, ego: Ego, desired: float) -> float:
        """Put the brakes on smoothly. On a climb they must take over from the throttle at once."""
        self.aim = min(self.aim, -p.coast_braking)
        self._smooth(p, dt, desired, ego.jerk)
        effort = self.aim - abs(ego.slope)
        on_climb = ego.slope < -p.coast_braking
        if on_climb and ego.effort > ego.slope:
            return command_for(p, ego, effort, dt)
        last = min(self.command, 0.0)  # the throttle comes off at once
        slew = _SLEW * ego.jerk * dt
        return clamp(effort / min(ego.gain, 1.0), last - slew, last + slew)

    def _braking_hard(self, p: Parameters, dt: float, ego: Ego, desired: float) -> float:
        """Go to an emergency's braking at once, up to all of the brakes.

        A high gain earns no credit: it may be the engine's alone.
        """
        credit = max(ego.gain, 1.0)
        self.aim = max(desired * credit, p.min_acceleration * credit + min(ego.slope, 0.0))
        return min(command_for(p, ego, self.aim - ego.slope, dt),
                   self.command + _SLEW * _URGENT * ego.jerk * dt)

    def _driving(self, p: Parameters, dt: float, ego: Ego, emergency: bool,
                 desired: float) -> float:
        """The limits are on the vehicle's motion, so what the slope takes comes on top of them."""
        climb = max(-ego.slope, 0.0)
        # Nobody feels the brakes come off at rest, and rolling back must be caught at once.
        unfelt = ego.rolled_back > 0.0 or (ego.at_rest and ego.effort < climb)
        if unfelt and dt:
            self.aim = desired if ego.rolled_back else max(self.aim, desired)
        if not emergency and self.aim < -ego.braking:  # one has ended, and its braking with it
            self.aim = max(-ego.braking, min(ego.effort + ego.slope, desired))
        self._smooth(p, dt, desired if emergency else max(desired, -ego.braking), ego.jerk)

        command = command_for(p, ego, self.aim - ego.slope, dt)
        deepest = (-ego.braking - ego.slope - climb) / ego.gain
        if not unfelt:
            # No throttle just to shed braking sooner.
            throttle = p.ordinary_acceleration if desired >= -p.coast_braking else 0.0
            command = min(command, (climb + throttle) / ego.gain)
        if not emergency:
            command = max(command, deepest)

        if self.command < deepest:  # what went beyond ordinary braking is soon given back
            speedup = _URGENT
        elif unfelt:
            speedup = _RELEASE
        else:
            speedup = 1.0
        slew = _SLEW * speedup * ego.jerk * dt
        return clamp(command, self.command - slew, self.command + slew)
