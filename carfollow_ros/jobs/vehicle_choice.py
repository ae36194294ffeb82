"""The vehicle that `--params` and `--own-vehicle` ask a simulation to use."""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from pathlib import Path

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.wiring.parameter_file import locate, presets
from carfollow_ros.wiring.settings import split, unknown_warning


@dataclass(frozen=True)
class VehicleChoice:
    """The options as they were typed; by default there is no file."""

    params: str | None = None
    prevails: bool = False  # over the car that a scenario names
    namespace: str | None = None  # whose sections apply, if the files name it

    @property
    def files(self) -> list[Path]:
        """Where the files and presets are."""
        return [locate(word) for word in parameter_files(self.params)]

    def read(self) -> VehicleFile | None:
        """Read and check the files."""
        if not self.files:
            if self.prevails:
                raise InputError('--own-vehicle needs a vehicle; add --params FILES, or params:= '
                                 'on a launch file')
            return None
        remarks: list[str] = []
        values = node_parameters(self.params, [], self.namespace, remarks.append, guess=True)
        _, _, unknown = split(values)
        return VehicleFile(values, self.prevails, (*remarks, *map(unknown_warning, unknown)))

    def words(self) -> list[str]:
        """Return the options that name the same files from any folder."""
        names = [word if word in presets() else str(locate(word).absolute())
                 for word in parameter_files(self.params)]
        if not names:
            return []
        return [f'--params={shlex.join(names)}', *(['--own-vehicle'] if self.prevails else [])]
