"""Health: can each signal be believed? It knows nothing of gaps or braking."""

from __future__ import annotations

from math import inf, isfinite, nan

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.radar_health import RadarHealth
from carfollow_ros.control.road.speed_health import SpeedHealth


class Clock:
    """Turns the caller's times into steps."""

    __slots__ = ('_time',)

    def __init__(self) -> None:
        self._time = nan

    def elapsed(self, time: float) -> float:
        """Return the time since the last call; zero if time stood still, went back or is bad."""
        dt = time - self._time
        if isfinite(time):
            self._time = time
        return dt if 0.0 < dt < inf else 0.0


class Health:
    """The verdict on all inputs. `fault` names the signal and the cause, and is empty if none."""

    __slots__ = ('radar', 'speed', 'fault', 'doubtful', 'source', 'list_problem', '_recovering')

    def __init__(self) -> None:
        self.radar, self.speed = RadarHealth(), SpeedHealth()
        self.fault = ''
        self.doubtful = False  # an input is bad or late, though not yet failed
        self.source, self.list_problem = 'lead_range', ''  # as changed for an object list
        self._recovering = 0.0  # s

    @property
    def ready(self) -> bool:
        """Whether both a range and a speed have arrived."""
        return self.radar.seen and self.speed.seen

    def judge(self, p: Parameters, dt: float, silence_only: bool = False) -> None:
        """Give the verdict, once `radar` and `speed` have taken the step's samples.

        With `silence_only`, a radar that keeps sending valid numbers is believed.
        """
        radar, speed = self.radar, self.speed
        age = max(radar.age, speed.age)
        self.doubtful = radar.bad or age > p.input_timeout * 0.5
        if speed.frozen or speed.age > p.input_timeout:
            found = f'ego_speed: {speed.problem or "silent"}'
        elif radar.age > p.input_timeout:
            found = f'{self.source}: {"bad readings" if radar.bad else "silent"}'
        else:
            found = '' if silence_only else radar.problem or self.list_problem
        if found:
            self.fault, self._recovering = found, 0.0
        elif self.fault:
            self._recovering += min(dt, p.recovery_time / 2.0)
            # Both must have delivered again since they returned: one stray sample is no recovery.
            if self._recovering - age >= p.recovery_time:
                self.fault = ''
