"""Turn the arguments of a simulation's launch file into a session."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from carfollow_ros.jobs.deployment.launch_arguments import (
    launch_assignments,
    launch_flag,
    parameter_file,
)
from carfollow_ros.jobs.node_parameters import parameter_files
from carfollow_ros.jobs.session import Session
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.wiring.parameter_file import Warn, concerns_controller


def _vehicle(values: Mapping[str, str], handed: Collection[str], warn: Warn) -> VehicleChoice:
    params = values['params']
    is_ours = 'params' in handed or any(concerns_controller(file, None)
                                        for file in parameter_files(params))
    if params and not is_ours:
        warn(f"Ignoring the including launch file's params {params}, in which nothing for the "
             'controller was found')
        values = {**values, 'params': ''}
    return VehicleChoice(parameter_file(values, handed, warn) or None,
                         launch_flag(values, 'own_vehicle'), values['namespace'] or None)


def from_launch(values: Mapping[str, str], handed: Collection[str], warn: Warn) -> Session:
    """Read the arguments of a simulation's launch file."""
    return Session(
        scenarios=[values['scenario']],
        assignments=launch_assignments(values),
        compare=launch_flag(values, 'compare'),
        out=values['out'] or None,
        realtime=launch_flag(values, 'realtime'),
        namespace=values['namespace'] or None,
        network=launch_flag(values, 'network'),
        storage=values['storage'] if launch_flag(values, 'record') else None,
        vehicle=_vehicle(values, handed, warn))
