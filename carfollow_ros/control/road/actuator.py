"""Actuator: a model of the vehicle's response. It undoes lag and gain, and reveals the grade."""

from __future__ import annotations

from collections import deque
from math import copysign, exp, inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.gain import Gain

_TIMING: Final = 0.03  # s; allows for a car that answers a little later than its model
_HISTORY: Final = 100  # entries to a dead time at most, whatever the step rate


class Actuator:
    """What the commands so far should do to the car, and what else is acting on it (m/s²)."""

    __slots__ = ('effort', 'disturbance', 'acceleration', '_acting', '_history', '_speed',
                 '_since', '_now', '_pinned', '_doubted', 'gain', '_learner', '_asked')

    def __init__(self) -> None:
        self.effort = 0.0  # the lagged command, as it will act once the dead time has passed
        self.disturbance = 0.0
        self.gain = 1.0  # delivered over commanded; the efforts include it
        self._learner = Gain()
        self._asked = 0.0  # m/s that the efforts have added since the last measured speed
        self.acceleration = 0.0  # of the car now, unless it stands
        self._acting = self._since = self._now = 0.0
        self._history: deque[tuple[float, float]] = deque(maxlen=2 * _HISTORY)
        self._speed = nan
        self._pinned = 0.0  # s that the estimate has been at its bound; -inf once proven real
        self._doubted: tuple[float, float] | None = None  # the estimate withdrawn, and the speed

    @property
    def disobeyed(self) -> bool:
        """Whether the estimate is withdrawn, because the car may not be obeying."""
        return self._doubted is not None

    @property
    def straining(self) -> bool:
        """Whether the estimate is at its bound, and not known to be real."""
        return self._pinned > 0.0

    def highest_pending(self) -> float:
        """Return the highest effort that acts before the dead time has passed."""
        return max(self._acting, self.effort, *[effort for _, effort in self._history])

    def advance(self, p: Parameters, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed gained in it."""
        command *= self.gain
        if p.actuator_lag:
            before = self.effort
            self.effort = after = command + (before - command) * exp(-dt / p.actuator_lag)
            command = 0.5 * (before + after)
        else:
            self.effort = command
        self._now = now = self._now + dt
        history, due = self._history, now + p.actuator_delay
        if not history or due - history[-1][0] >= p.actuator_delay / _HISTORY:
            history.append((due, command))
        now += 0.5 * dt
        while history and history[0][0] <= now:
            self._acting = history.popleft()[1]
        self.acceleration = acceleration = self._acting + self.disturbance
        self._since += dt
        self._asked += self._acting * dt
        self._speed += acceleration * dt
        if self._speed < 0.0:
            self._speed = 0.0
        return acceleration * dt

    def observe(self, p: Parameters, speed: float, learn: bool) -> None:
        """Compare a measured speed with the model's: a critically damped Luenberger observer.

        It sees the command as limited, so saturation teaches it nothing false.
        """
        since, self._since = self._since, 0.0
        self._learn_gain(p, speed, since, learn)
        if learn and not speed and not self._doubted:
            # A car that stands is held back by at least what pushes it.
            held = max(-self._acting, -p.max_disturbance)
            self.disturbance += min(held - self.disturbance, 0.0) * since / (_TIMING + since)
        if self._doubted:
            self._test_obedience(p, speed, since)
        elif learn and not isnan(self._speed):
            if since:
                share, error = since / (p.observer_time + since), speed - self._speed
                self._speed += share * (2.0 - share) * error
                self.disturbance = estimate = self.disturbance + share * share / since * error
                if not -p.max_disturbance <= estimate <= p.max_disturbance:
                    self._at_bound(p, speed, since)
                elif self._pinned and abs(estimate) < 0.9 * p.max_disturbance:
                    self._pinned = 0.0
            return
        self._speed = speed

    def _learn_gain(self, p: Parameters, speed: float, dt: float, learn: bool) -> None:
        """Fit the gain while the car rolls and obeys. With no `max_disturbance` it is one."""
        learner = self._learner
        if not learn or speed <= p.stop_speed or self._doubted:
            learner.interrupt()
        learner.take(dt, speed, self._asked / self.gain)
        self._asked = 0.0
        gain = learner.value if p.max_disturbance else 1.0
        if gain != self.gain:
            self._adopt(p, gain)

    def _adopt(self, p: Parameters, gain: float) -> None:
        """Restate the model with a new gain. What the efforts gain, the disturbance gives up."""
        ratio, self.gain = gain / self.gain, gain
        rest = self.disturbance - (ratio - 1.0) * self._acting
        self.disturbance = min(max(rest, -p.max_disturbance), p.max_disturbance)
        self.effort *= ratio
        self._acting *= ratio
        self._history = deque([(due, ratio * effort) for due, effort in self._history],
                              maxlen=2 * _HISTORY)

    def _at_bound(self, p: Parameters, speed: float, dt: float) -> None:
        """An estimate that stays at its bound is a very steep hill, or a car that does not obey."""
        self.disturbance, self._speed = copysign(p.max_disturbance, self.disturbance), speed
        self._pinned += dt
        if self._pinned > p.observer_time and self.disturbance:
            self._doubted = self.disturbance, speed

    def _test_obedience(self, p: Parameters, speed: float, dt: float) -> None:
        """Withdraw the estimate. A real hill then shows in the speed, and gets it back for good."""
        assert self._doubted
        estimate, before = self._doubted
        self.disturbance *= p.observer_time / (p.observer_time + dt)
        if abs(speed - before) > p.stop_speed:
            real = (speed - before) * estimate > 0
            self._doubted, self._pinned = None, -inf if real else 0.0
            if real:
                self.disturbance = estimate

    def command_for(self, p: Parameters, acceleration: float, dt: float) -> float:
        """Return the command that reaches an acceleration with `response_time` for a lag."""
        wanted = acceleration - self.disturbance
        boost = p.actuator_lag / max(p.response_time, dt) - 1.0
        effort = wanted + boost * (wanted - self.effort) if boost > 0.0 else wanted
        return effort / self.gain
