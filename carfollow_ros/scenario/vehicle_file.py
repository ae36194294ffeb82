"""The simulated car and sensor that follow from a vehicle's parameter files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from carfollow_ros import signals
from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.schema import specs
from carfollow_ros.wiring.settings import KNOWN, Settings, split

# What no parameter tells of the sensors:
_SENSOR_RATE = 20.0  # Hz, of a usual radar
_SCAN_RATE = 10.0  # Hz, of a usual lidar
_REACH = 40.0  # standstill gaps; 200 m for a car
_SPEED_NOISE = 0.04  # of `stop_speed`; 0.02 m/s for a car
_LEAST_SPEED_NOISE = 0.01  # m/s, of a robot's wheel encoders
_MOST_REACH = 1e4  # m, the end of the range of `radar.reach`
_LAW = specs(Parameters)
_EXERCISED = ('rate', 'no_lead_above')  # of the node's own parameters
# These are part of what happens in a scenario, whichever vehicle is put into it.
_SITUATION = ('controller.set_speed', 'radar.has_range_rate')


@dataclass(frozen=True)
class VehicleFile:
    """`values` are the flat parameters of a controller node."""

    values: Mapping[str, Any]
    prevails: bool = False  # over the car, sensor and tuning that a scenario names
    remarks: tuple[str, ...] = ()  # from reading the files

    def updated(self, overrides: Mapping[str, Any]) -> VehicleFile:
        """Return it with those overrides that are the controller's parameters."""
        names = {name.removeprefix('controller.'): value for name, value in overrides.items()}
        law = {name: value for name, value in names.items() if name in _LAW}
        return replace(self, values={**self.values, **law})

    @property
    def law(self) -> dict[str, Any]:
        """The controller's parameters, as far as they are given."""
        return {name: value for name, value in self.values.items() if name in _LAW}

    @property
    def settings(self) -> Settings:
        """The node's own parameters."""
        _, settings, _ = split(self.values)
        return settings

    @property
    def parameters(self) -> Parameters:
        """Those of `road` in full. They describe the vehicle, whichever law drives it."""
        law = self.law
        if law.get('law', 'road') != 'road':  # whose `minimum_gap` may exceed `standstill_gap`
            law['minimum_gap'] = 0.0
        return resolve({**law, 'law': 'road'})

    def scenario_keys(self) -> dict[str, Any]:
        """Return what a scenario gets for each key that it leaves out."""
        p = self.parameters
        settings = self.settings
        # The controller assumes the file's values, even in a scenario whose car is another.
        assumed = {'actuator_lag': p.actuator_lag, 'actuator_delay': p.actuator_delay,
                    'sensor_latency': p.sensor_latency}
        return {
            'rate': settings.rate,
            'controller': {**self.law, **assumed},
            'vehicle': {'lag': p.actuator_lag, 'delay': p.actuator_delay,
                        'min_acceleration': p.min_acceleration,
                        'max_acceleration': p.max_acceleration},
            'radar': _sensor(p, settings),
            'traffic': {'ego_width': p.vehicle_width}}

    def by_path(self) -> dict[str, Any]:
        """Return the same by dotted paths."""
        paths = {}
        for key, value in self.scenario_keys().items():
            if isinstance(value, dict):
                paths.update({f'{key}.{name}': item for name, item in value.items()})
            else:
                paths[key] = value
        return paths

    def displaced(self) -> set[str]:
        """Return the dotted paths at which a scenario's own value gives way."""
        return self.by_path().keys() - set(_SITUATION) if self.prevails else set()

    def unexercised(self) -> list[str]:
        """Return the given names, or their sections, that only a node on topics makes use of."""
        names = [name for name in self.values
                 if name in KNOWN and name not in _LAW and name not in _EXERCISED]
        return list(dict.fromkeys(name.partition('.')[0] for name in names))


def _sensor(p: Parameters, settings: Settings) -> dict[str, Any]:
    is_scan = settings.sensor == signals.SCAN.name
    rate = _SCAN_RATE if is_scan else _SENSOR_RATE
    if settings.trigger == 'input':  # `rate` is then the sensor's
        rate = settings.rate
    reach = min(p.sensor_range, settings.no_lead_above)
    if settings.sensor == signals.OBJECTS.name:
        has_rate = settings.objects.has_velocities
    else:
        has_rate = not is_scan and signals.LEAD_RANGE_RATE.name in settings.inputs
    return {'rate': rate, 'latency': p.sensor_latency,
            'reach': min(reach if reach < inf else _REACH * p.standstill_gap, _MOST_REACH),
            'range_noise': p.range_noise, 'range_rate_noise': p.range_rate_noise,
            'speed_noise': max(_SPEED_NOISE * p.stop_speed, _LEAST_SPEED_NOISE),
            'has_range_rate': has_rate}


def without_displaced(document: Mapping[str, Any], vehicle: VehicleFile) -> dict[str, Any]:
    """Return a scenario's contents without the values that give way to the vehicle's."""
    displaced = vehicle.displaced()
    kept = {key: value for key, value in document.items() if key not in displaced}
    for key, section in kept.items():
        if isinstance(section, Mapping):
            kept[key] = {name: value for name, value in section.items()
                         if f'{key}.{name}' not in displaced}
    return kept


def filled_in(document: Mapping[str, Any], vehicle: VehicleFile) -> dict[str, Any]:
    """Return a scenario's contents, with the vehicle's for what it leaves out."""
    filled = dict(document)
    for key, default in vehicle.scenario_keys().items():
        own = document.get(key)
        if not isinstance(default, dict):
            filled.setdefault(key, default)
        elif isinstance(own, Mapping):
            filled[key] = {**default, **own}
        elif own is None and key != 'traffic':  # which would turn the range into a list
            filled[key] = default
    return filled
