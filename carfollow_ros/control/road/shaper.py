"""Turn a demanded acceleration into a smooth, limited, continuous command."""

from __future__ import annotations

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.modes import AT_REST, DRIVE_OFF, EMERGENCY, HOLD

_JERK_RESERVE = 0.9  # leaves room for a vehicle that responds faster than it was said to
_RELEASE = 2.0  # brakes come off this many times faster than they may go on
_SLEW = 4.0  # the command itself may move this many times faster, to overcome the lag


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
        self.command, self.target = command, command + self._actuator.disturbance

    def step(self, p: Parameters, dt: float, mode: str, speed: float, wish: float,
             braking: float, jerk: float, doubtful: bool) -> float:
        """Return the command while the inputs work."""
        target, last, disturbance = self.target, self.command, self._actuator.disturbance
        emergency = mode is EMERGENCY
        if emergency and wish < target:
            target = max(wish, p.min_acceleration + min(disturbance, 0.0))
        elif dt:
            if target < -braking and wish > -p.gentle_braking:
                # A false alarm: ease from what the brakes do, not from what they never reached.
                target = max(target, min(self._actuator.effort + disturbance, wish))
            if mode is DRIVE_OFF and target < 0.0 and speed < AT_REST * p.stop_speed:
                target = 0.0  # nobody feels the brakes come off at rest
            if wish < -braking and not emergency:
                wish = -braking
            change = (wish - target) * dt / (p.smoothing_time + dt)
            most = _JERK_RESERVE * jerk * dt
            if change > most:
                change = min(change, _RELEASE * most) if target < 0.0 else most
            target += change if change > -most else -most
        self.target = target

        if mode is HOLD:
            command = target - disturbance if target - disturbance < last else last
            if command > -p.coast_braking:
                command = -p.coast_braking
            if command < wish - disturbance:
                command = wish - disturbance
        else:
            command = self._actuator.command_for(p, target, dt)
            if wish < -p.coast_braking and command > 0.0 and command > -disturbance:
                command = max(-disturbance, 0.0)  # no throttle just to shed braking sooner
        slew, least = _SLEW * jerk * dt, -braking - disturbance if disturbance > 0.0 else -braking
        if not emergency:
            if command < least:
                command = least
            if command < last - slew:  # but throttle comes off at once for a hold
                command = 0.0 if mode is HOLD and last > slew else last - slew
        if doubtful and last < 0.0:
            slew = 0.0  # braking under way is not eased on a guess
        elif last < least:
            slew *= _SLEW  # what went beyond ordinary braking is soon given back
        if command > last + slew:
            command = last + slew
        if command > p.ordinary_acceleration:
            command = p.ordinary_acceleration
        if not p.min_acceleration <= command <= p.max_acceleration:
            command = p.max_acceleration if command > 0.0 else p.min_acceleration
        self.command = command
        return command

    def blind(self, p: Parameters, dt: float, speed: float, wish: float, emergency: bool) -> float:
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
        self.start_from(max(min(last, goal), p.min_acceleration))
        return self.command
