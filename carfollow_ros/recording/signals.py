"""What a recording holds, whichever kind of file it came from, and what a user asks of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.recording.units import LENGTH, TIME, UNITS
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.object_settings import FIELDS

SPEED_UNITS = {'m/s': 1.0, 'km/h': 1 / 3.6, 'mph': 0.44704, 'ft/s': 0.3048}
SPEEDS = ('ego_speed', 'lead_speed')  # what --speed-unit applies to
LABELS = {'lead_range': 'range', 'lead_range_rate': 'range rate', 'ego_speed': 'speed',
          'lead_speed': "lead's speed", 'command': 'recorded command', 'time': 'time',
          'yaw_rate': 'yaw rate', **{f'objects.{name}': f"objects' {name}" for name in FIELDS}}
PARAMETERS_TOPIC = '/sim/parameters'  # in a recorded run: the controller's parameters, as JSON


class Signal(NamedTuple):
    """Samples in time order, in SI units. A NaN is a bad reading."""

    time: np.ndarray
    value: np.ndarray

    @property
    def period(self) -> float:
        """The usual time between samples."""
        steps = np.diff(self.time)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0

    def finite(self) -> Signal:
        """Return the samples that are numbers."""
        keep = np.isfinite(self.value)
        return Signal(self.time[keep], self.value[keep])

    def at(self, time: np.ndarray) -> np.ndarray:
        """Interpolate between the samples that are numbers."""
        known = self.finite()
        return np.interp(time, *known) if len(known.time) else np.full(len(time), np.nan)


@dataclass
class Query:
    """The signals to read. A source with no topic is looked for under its usual names."""

    sources: dict[str, Input]
    needed: tuple[str, ...]
    speed_unit: str | None = None
    no_lead_above: float = inf
    time_column: str | None = None
    optional: tuple[str, ...] = ()  # may be absent even though named
    range_unit: str | None = None
    time_unit: str | None = None
    decimal_mark: str | None = None
    joined: tuple[Path, ...] = ()  # further CSV files of the same drive
    stamp_timeout: float | None = None  # s, the node's `input_timeout`; None ignores stamps

    def lacks(self, name: str) -> bool:
        """Tell whether it is an error not to find a signal."""
        named = name in self.sources and bool(self.sources[name].topic)
        return name in self.needed or (named and name not in self.optional)

    def unit_option(self, name: str) -> tuple[str, float | None]:
        """Return the option for a signal's unit, if there is one, and its factor, if given."""
        if name in SPEEDS:
            return '--speed-unit', SPEED_UNITS.get(self.speed_unit or '')
        if name == 'time':
            return '--time-unit', TIME.get(self.time_unit or '')
        if UNITS.get(name) is LENGTH:
            return '--range-unit', LENGTH.get(self.range_unit or '')
        return '', None

    def speed_scale(self, name: str) -> float:
        """Return the factor on a signal's `scale` that --speed-unit or --range-unit stands for."""
        factor = self.unit_option(name)[1]
        return 1.0 if factor is None else factor / abs(self.sources[name].scale)


@dataclass
class Recording:
    """Signals by name, on a clock that starts at zero."""

    signals: dict[str, Signal]
    notes: list[str] = field(default_factory=list)
    parameters: dict[str, Any] | None = None  # known only if this package drove the car


def flag(name: str) -> str:
    """Return the option that names a signal."""
    if name.startswith('objects.'):
        return f'--set {name}=NAME'
    if name in ('objects', 'scan', 'yaw_rate', 'path'):
        return f'--set {name}.topic=NAME'
    return '--' + name.replace('_', '-')
