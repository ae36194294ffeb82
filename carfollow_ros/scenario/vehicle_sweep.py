"""Fit a sweep to a vehicle file, and say where the two disagree."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import Caution, InputError
from carfollow_ros.scenario.sweep import Sweep
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.schema import specs


def _path(name: str) -> str:
    return f'controller.{name}' if name in specs(Parameters) else name


def _without(sweep: Sweep, paths: set[str]) -> Sweep:
    """Drop the sweep's own vehicle. What it varies is its question, except among emergencies."""
    fixed = {name: value for name, value in sweep.set.items() if _path(name) not in paths}
    varied = {name: axis for name, axis in sweep.vary.items()
              if not (sweep.emergencies and _path(name) in paths)}
    return replace(sweep, set=fixed, vary=varied)


def _within_limit(sweep: Sweep, limit: float) -> Sweep:
    """Draw no speed that the vehicle would brake from before the emergency has begun."""
    if not sweep.emergencies:
        return sweep
    least, most = sweep.emergencies.speed
    if least > limit:
        raise InputError(f'emergencies.speed begins at {least:g} m/s, above the speed_limit of the '
                         f'parameter files ({limit:g}); lower it in a copy of the sweep')
    return replace(sweep, emergencies=replace(sweep.emergencies, speed=(least, min(most, limit))))


def fitted(sweep: Sweep, vehicle: VehicleFile) -> Sweep:
    """Return the sweep as it runs on the vehicle."""
    return _within_limit(_without(sweep, vehicle.displaced()), vehicle.parameters.speed_limit)


def sweep_notes(sweep: Sweep, vehicle: VehicleFile, overridden: Iterable[str]) -> list[str]:
    """Tell of the file's values that a fitted sweep does not use."""
    paths = vehicle.by_path().keys() - set(map(_path, overridden))
    notes: list[str] = []
    if names := [name for name in (*sweep.set, *sweep.vary) if _path(name) in paths]:
        text = f'the sweep overrules the parameter files: it sets or varies {", ".join(names)}.'
        if not vehicle.prevails and (sweep.emergencies or set(names) & sweep.set.keys()):
            text += ' To drive your vehicle in its place, add --own-vehicle.'
        notes.append(Caution(text))
    if sweep.emergencies:
        least, most = sweep.emergencies.speed
        notes.append(f'The speeds are drawn from {least:g} to {most:g} m/s. The controller is told '
                     'the lag, dead time and latency of the parameter files, so `misjudged` does '
                     'nothing.')
    return notes
