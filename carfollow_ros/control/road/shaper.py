"""Shaping: what command gives the wished acceleration, smoothly and within the limits?"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Car
from carfollow_ros.control.road.modes import EMERGENCY, HOLD
from carfollow_ros.control.tracking.kalman import clamp

_JERK_RESERVE: Final = 0.9  # leaves room for a vehicle that responds faster than it was said to
_RELEASE: Final = 2.0  # brakes come off this many times faster than they may go on
_SLEW: Final = 4.0  # the command itself may move this many times faster, to overcome the lag


def command_for(p: Parameters, car: Car, effort: float, dt: float) -> float:
    """Return the command that reaches an effort with `response_time` for a lag."""
    boost = max(p.actuator_lag / max(p.response_time, dt), 1.0) - 1.0
    return (effort + boost * (effort - car.effort)) / car.gain


class Shaper:
    """`target` is the acceleration that the car should have, and `command` what is sent for it."""

    def __init__(self) -> None:
        self.target = self.command = 0.0

    def start_from(self, p: Parameters, command: float, car: Car) -> None:
        """Carry on from a command that was not shaped here: the inverse of `command_for`."""
        share = p.response_time / max(p.actuator_lag, p.response_time)
        self.command = command
        self.target = car.effort + share * (command * car.gain - car.effort) + car.disturbance

    def step(self, p: Parameters, dt: float, car: Car, mode: str, wish: float, doubtful: bool,
             ceiling: float) -> float:
        """Return the command while the inputs work. No limit softens the guard's `ceiling`."""
        if mode == HOLD:
            command = self._holding(p, dt, car, wish)
        elif mode == EMERGENCY and wish < self.target:  # up to all of the brakes
            full = p.min_acceleration * max(car.gain, 1.0)
            self.target = max(wish, full + min(car.disturbance, 0.0))
            command = min(command_for(p, car, self.target - car.disturbance, dt),
                          self.command + _SLEW * _SLEW * car.jerk * dt)
        else:
            command = self._driving(p, dt, car, mode, wish)
            if doubtful and self.command < 0.0:  # braking under way is not eased on a guess
                command = min(command, self.command)
        self.command = clamp(min(command, ceiling), p.min_acceleration, p.max_acceleration)
        return self.command

    def _smooth(self, p: Parameters, dt: float, wish: float, jerk: float) -> None:
        """Take the target one step nearer to the wish."""
        most = _JERK_RESERVE * jerk * dt
        change = (wish - self.target) * dt / (p.smoothing_time + dt) if dt else 0.0
        self.target += clamp(change, -most, _RELEASE * most if self.target < 0.0 else most)

    def _holding(self, p: Parameters, dt: float, car: Car, wish: float) -> float:
        """Put the brakes on smoothly. On a climb they must take over from the throttle at once."""
        self.target = min(self.target, -p.coast_braking)
        self._smooth(p, dt, wish, car.jerk)
        effort, slew = self.target - abs(car.disturbance), _SLEW * car.jerk * dt
        if car.effort > car.disturbance < -p.coast_braking:
            return command_for(p, car, effort, dt)
        last = min(self.command, 0.0)  # the throttle comes off at once
        return clamp(effort / min(car.gain, 1.0), last - slew, last + slew)

    def _driving(self, p: Parameters, dt: float, car: Car, mode: str, wish: float) -> float:
        """The limits are on the car's motion, so what the slope takes comes on top of them."""
        climb, braking = max(-car.disturbance, 0.0), car.braking
        # Nobody feels the brakes come off at rest, and rolling back must be caught at once.
        unfelt = car.rolled_back > 0.0 or (car.at_rest and car.effort < climb)
        if unfelt and dt:
            self.target = wish if car.rolled_back else max(self.target, min(wish, 0.0))
        if mode != EMERGENCY and self.target < -braking:  # one has ended, and its braking with it
            self.target = max(-braking, min(car.effort + car.disturbance, wish))
        self._smooth(p, dt, wish if mode == EMERGENCY else max(wish, -braking), car.jerk)
        # No throttle just to shed braking sooner.
        most = inf if unfelt else climb + p.ordinary_acceleration * (wish >= -p.coast_braking)
        deepest = (-braking - car.disturbance - climb) / car.gain
        command = clamp(command_for(p, car, self.target - car.disturbance, dt),
                        -inf if mode == EMERGENCY else deepest, most / car.gain)
        # What went beyond ordinary braking is soon given back.
        haste = _SLEW if self.command < deepest else _RELEASE if unfelt else 1.0
        slew = _SLEW * haste * car.jerk * dt
        return clamp(command, self.command - slew, self.command + slew)

    def blind(self, p: Parameters, dt: float, car: Car, wish: float, emergency: bool,
              ceiling: float) -> float:
        """Return the command in a fault: it slows the car to a stop, and never eases.

        A lead that is still tracked may `wish` for more.
        """
        moving = car.speed > p.stop_speed
        slope = max(car.disturbance, 0.0) if moving else abs(car.disturbance)
        goal = min(-p.fault_braking - slope, wish - car.disturbance)
        last = min(self.command, 0.0 if moving else -p.coast_braking)
        if not emergency:
            goal = max(goal, -max(car.braking, p.fault_braking) - slope,
                       last - _JERK_RESERVE * car.jerk * dt)
        self.start_from(p, max(min(last, goal, ceiling), p.min_acceleration), car)
        return self.command
