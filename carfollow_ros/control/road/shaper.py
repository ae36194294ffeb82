"""Shaping: what command gives the wished acceleration, smoothly and within the limits?"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.modes import DRIVE_OFF, EMERGENCY, HOLD

_JERK_RESERVE: Final = 0.9  # leaves room for a vehicle that responds faster than it was said to
_RELEASE: Final = 2.0  # brakes come off this many times faster than they may go on
_SLEW: Final = 4.0  # the command itself may move this many times faster, to overcome the lag


def ordinary_limits(p: Parameters, speed: float) -> tuple[float, float]:
    """Return the braking and braking jerk allowed outside an emergency at a speed."""
    if speed >= p.high_speed:
        return p.ordinary_braking, p.ordinary_jerk
    if speed <= p.low_speed:
        return p.ordinary_braking_slow, p.ordinary_jerk_slow
    share = (p.high_speed - speed) / (p.high_speed - p.low_speed)
    return (p.ordinary_braking + share * (p.ordinary_braking_slow - p.ordinary_braking),
            p.ordinary_jerk + share * (p.ordinary_jerk_slow - p.ordinary_jerk))


class Shaper:
    """`target` is the acceleration that the car should have, and `command` what is sent for it."""

    __slots__ = ('target', 'command', '_actuator')

    def __init__(self, actuator: Actuator) -> None:
        self._actuator = actuator
        self.target = self.command = 0.0

    def start_from(self, command: float) -> None:
        """Carry on from a command that was not shaped here."""
        self.command = command
        self.target = command * self._actuator.gain + self._actuator.disturbance

    def step(self, p: Parameters, dt: float, mode: str, at_rest: bool, wish: float, braking: float,
             jerk: float, doubtful: bool, ceiling: float) -> float:
        """Return the command while the inputs work. No limit softens the guard's `ceiling`."""
        unfelt = mode == DRIVE_OFF and at_rest and self._actuator.effort < 0.0
        if unfelt and self.target < 0.0 < dt:  # nobody feels the brakes come off at rest
            self.target = 0.0
        if mode != EMERGENCY and wish < -braking:
            wish = -braking
        if mode != EMERGENCY and self.target < -braking:  # one has ended, and its braking with it
            acting = self._actuator.effort + self._actuator.disturbance
            self.target = max(-braking, min(acting, wish))
        if mode == EMERGENCY and wish < self.target:
            full = p.min_acceleration * max(self._actuator.gain, 1.0)  # all of the brakes
            self.target = max(wish, full + min(self._actuator.disturbance, 0.0))
        elif dt:
            self.target = self._smoothed(p, dt, wish, jerk)
        command = self._holding(p, wish) if mode == HOLD else self._driving(p, dt, wish)
        command = self._slewed(dt, mode, command, braking, _RELEASE * jerk if unfelt else jerk,
                               doubtful)
        if command > p.ordinary_acceleration and not unfelt:
            command = p.ordinary_acceleration
        self.command = max(min(command, ceiling, p.max_acceleration), p.min_acceleration)
        return self.command

    def _smoothed(self, p: Parameters, dt: float, wish: float, jerk: float) -> float:
        """Return the target one step nearer to the wish."""
        target = self.target
        change, most = (wish - target) * dt / (p.smoothing_time + dt), _JERK_RESERVE * jerk * dt
        if change > 0.0:
            return target + min(change, _RELEASE * most if target < 0.0 else most)
        return target + max(change, -most)

    def _holding(self, p: Parameters, wish: float) -> float:
        """At rest there is no lag to overcome: the brakes only go on, up to the wish."""
        disturbance = self._actuator.disturbance
        return max(min(self.target - disturbance, self.command, -p.coast_braking),
                   wish - disturbance)

    def _driving(self, p: Parameters, dt: float, wish: float) -> float:
        command = self._actuator.command_for(p, self.target, dt)
        if wish < -p.coast_braking:  # no throttle just to shed braking sooner
            return min(command, max(-self._actuator.disturbance, 0.0) / self._actuator.gain)
        return command

    def _slewed(self, dt: float, mode: str, command: float, braking: float, jerk: float,
                doubtful: bool) -> float:
        """Limit the command's change, and outside an emergency its depth."""
        last, slew = self.command, _SLEW * jerk * dt
        deepest = (-braking - max(self._actuator.disturbance, 0.0)) / self._actuator.gain
        if command < last:
            if mode == EMERGENCY:
                return command
            if mode == HOLD and last > slew:  # throttle comes off at once
                return 0.0
            if last >= deepest:
                return max(command, deepest, last - slew)
        if doubtful and last < 0.0:
            return last  # braking under way is not eased on a guess
        if last < deepest:  # what went beyond ordinary braking is soon given back
            return min(command if mode == EMERGENCY else max(command, deepest), last + _SLEW * slew)
        return min(command, last + slew)

    def blind(self, p: Parameters, dt: float, speed: float, wish: float, emergency: bool,
              ceiling: float) -> float:
        """Return the command in a fault: it slows the car to a stop, and never eases.

        A lead that is still tracked may `wish` for more. The speed is NaN if unknown.
        """
        disturbance, moving = self._actuator.disturbance, speed > p.stop_speed
        goal = min(-p.fault_braking - max(disturbance, 0.0), wish - disturbance)
        last = min(self.command, 0.0 if moving else -p.coast_braking)
        if not emergency:
            braking, jerk = ordinary_limits(p, speed if moving else 0.0)
            goal = max(goal, -max(braking, p.fault_braking) - max(disturbance, 0.0),
                       last - _JERK_RESERVE * jerk * dt)
        self.start_from(max(min(last, goal, ceiling), p.min_acceleration))
        return self.command
