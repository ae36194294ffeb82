"""What the launch files share: their arguments, and Node actions that end together."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction, Shutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from carfollow_ros.interrupts import spare_event_loop
from carfollow_ros.jobs import folder_lock
from carfollow_ros.jobs.deployment.controller_process import controller_process, yielding
from carfollow_ros.jobs.deployment.launch_arguments import (
    launch_flag,
    parameter_file,
    with_parameters,
)
from carfollow_ros.jobs.deployment.player_processes import PLAYER_OPTIONS, player_processes
from carfollow_ros.jobs.deployment.simulation_session import from_launch
from carfollow_ros.jobs.session import Process, confinement
from carfollow_ros.nodes.handed_names import handed_names
from carfollow_ros.wiring.parameter_file import presets

Arguments = Mapping[str, tuple[str | None, str]]  # name: default (None if needed), description

PARAMS: Arguments = {
    'params': ('', 'ROS parameter files or presets, space-separated; later ones win. The presets: '
                   f'{", ".join(presets())}.'),
    'params_file': ('', 'Another name for params.'),
}
COMMON: Arguments = {
    'law': ('', 'Control law: road, paper or linear. Empty leaves it to the files.'),
    'set': ('', 'Overrides as NAME=VALUE, separated by spaces: set:="k1=0.8 time_headway=1.5".'),
    'out': ('', 'Folder for the results. Empty makes a new one under results/.'),
    'storage': ('mcap', 'Format of the recorded bag: mcap or sqlite3.'),
    'namespace': ('', 'Namespace of the nodes. Empty makes a unique one.'),
    'network': ('false', 'true lets DDS leave this machine.'),
}


def _warn(text: str) -> None:
    get_logger('carfollow_ros').warning(text)


def description(arguments: Arguments,
                actions: Callable[[Mapping[str, str], list[str]], list[Any]]) -> LaunchDescription:
    """Declare the arguments, and make the actions from their values and the names handed over."""
    def checked(context: Any) -> list[Any]:
        spare_event_loop(context.asyncio_loop.is_running)
        handed = handed_names(context)
        values = with_parameters(context.launch_configurations, handed, arguments, _warn)
        return actions(values, handed)

    # The group keeps our defaults from a parent: an empty `params_file` would displace Nav2's.
    return LaunchDescription([GroupAction([
        *(DeclareLaunchArgument(name, default_value=default, description=meaning)
          for name, (default, meaning) in arguments.items()),
        OpaqueFunction(function=checked)])])


def _node(process: Process, **options: Any) -> Node:
    return Node(package='carfollow_ros', executable=process.executable,
                arguments=process.arguments, output='screen', **options)


def together(processes: Sequence[Process], network: bool) -> list[Node]:
    """Start processes so that the end of one ends all."""
    confined = {} if network else confinement(os.environ.get('ROS_DISTRO', ''))
    # Launch would escalate to SIGKILL after 10 s, which a long report can need more than.
    # SIGTERM is no harsher than SIGINT here, and makes up for one that never reached the nodes.
    return [_node(process, additional_env=confined, on_exit=Shutdown(), sigterm_timeout='10',
                  sigkill_timeout='120')
            for process in processes]


def simulation(scenario: str, compare: bool) -> LaunchDescription:
    """Describe a simulation of a scenario or a suite."""
    def actions(values: Mapping[str, str], handed: list[str]) -> list[Node]:
        session = from_launch(values, handed, _warn)
        folder_lock.check_free(session.out)  # launch would end with 0 after the plant's refusal
        return together(session.processes(session.load()), session.network)

    return description({
        'scenario': (scenario, 'A scenario or suite from `carfollow list`, or a YAML file.'),
        'compare': (str(compare).lower(), "true runs the scenario's `compare` laws side by side."),
        'realtime': ('false', 'true runs at the pace of the wall clock, for watching.'),
        'record': ('false', 'true also writes a bag of the run.'),
        **PARAMS,
        'own_vehicle': ('false', "true lets params override the scenario's own car and tuning."),
        **COMMON}, actions)


def controller() -> LaunchDescription:
    """Describe the controller alone. It keeps the user's own discovery settings."""
    def actions(values: Mapping[str, Any], handed: list[str]) -> list[Any]:
        process = controller_process(values, handed, _warn)
        shared = yielding(values.get('global_params', []), process, _warn)
        return [OpaqueFunction(
            function=lambda context: context.launch_configurations.update(global_params=shared)),
            _node(process)]

    return description({
        **PARAMS,
        'remap': ('', 'Remappings, space-separated: remap:="lead/range:=/radar ego/speed:=/v".'),
        'law': COMMON['law'], 'set': COMMON['set'],
        'namespace': ('', 'Namespace of the node.'),
        'use_sim_time': ('false', 'true steps on /clock.'),
    }, actions)


def replay() -> LaunchDescription:
    """Describe a recording played into the controller."""
    def actions(values: Mapping[str, str], handed: list[str]) -> list[Node]:
        settled = {**values, 'params': parameter_file(values, handed, _warn)}
        folder_lock.check_free(values['out'])
        return together(player_processes(settled), launch_flag(values, 'network'))

    return description({
        'bag': (None, 'A ROS 1 or ROS 2 bag, or a CSV file.'),
        **PARAMS,
        'rate': ('1.0', 'Times real time.'),
        'loop': ('false', 'true plays it again and again, until Ctrl-C.'),
        'start': ('0.0', 'Seconds to skip at the beginning.'),
        **{name: ('', meaning) for name, meaning in PLAYER_OPTIONS.items()},
        **COMMON,
    }, actions)
