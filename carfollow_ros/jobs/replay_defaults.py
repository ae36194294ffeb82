"""Fit a controller's parameters to a recording that it did not drive, saying what is changed."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from carfollow_ros.control.parameters import resolve
from carfollow_ros.recording.contents import Recording
from carfollow_ros.vehicle.plant import Vehicle

TOP_SPEED = 100.0  # m/s, the most that `set_speed` can be
_PERIODS = 2.5  # of its samples, that an input may be silent for
_LONGEST_TIMEOUT = 60.0  # s, the most that `input_timeout` can be


def vehicle_of(controller: dict[str, Any]) -> Vehicle:
    """Return the car that the parameters describe; the same one whichever law drives it."""
    p = resolve({**controller, 'law': 'road', 'minimum_gap': 0})
    return Vehicle(lag=p.actuator_lag, delay=p.actuator_delay, min_acceleration=p.min_acceleration,
                   max_acceleration=p.max_acceleration)


class Defaults:
    """`values` are the parameters, and `notes` tell of each that was not the user's."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.values = dict(values)
        self.notes: list[str] = []
        self._given = resolve(values)

    def fit_to(self, recording: Recording, closed_loop: bool) -> None:
        """Allow for slow samples and a fast drive."""
        signals = recording.signals
        timeout = _PERIODS * max(signals['lead_range'].period, signals['ego_speed'].period)
        if 'input_timeout' not in self.values and timeout > self._given.input_timeout:
            self._set('input_timeout', min(round(timeout, 3), _LONGEST_TIMEOUT),
                      'as samples come so slowly')
        top = min(float(signals['ego_speed'].finite().value.max()), TOP_SPEED)
        if 'set_speed' not in self.values and (closed_loop or top > self._given.set_speed):
            self._set('set_speed', round(max(top, 0.0), 2), 'the top speed recorded, in m/s')

    def match_vehicle(self) -> None:
        """Tell any law of the lag and dead time of the simulated car."""
        car = vehicle_of(self.values)
        self.values = {'actuator_lag': car.lag, 'actuator_delay': car.delay, **self.values}

    def reject_no_disturbance(self, unless_in: Collection[str]) -> None:
        """A car that does not obey looks like a disturbance, which would wind up."""
        name = 'max_disturbance' if self._given.law == 'road' else 'ki'
        if getattr(self._given, name) and name not in unless_in:
            self._set(name, 0.0, 'since the recorded car did not obey these commands')

    def _set(self, name: str, value: float, reason: str) -> None:
        self.values[name] = value
        self.notes.append(f'{name} is {value:g}, {reason}.')
