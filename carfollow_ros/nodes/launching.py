"""What the launch files share: their arguments, and Node actions that end together."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from carfollow_ros.jobs.deployment import controller_process
from carfollow_ros.jobs.session import (
    PLAYER_OPTIONS,
    Process,
    check_launch_names,
    confinement,
    from_launch,
    launch_flag,
    player_processes,
)

Arguments = Mapping[str, tuple[str | None, str]]  # name: default (None if needed), description

PARAMS = 'A ROS parameter file, or a preset: passenger_car, small_robot or circles.'
COMMON: Arguments = {
    'law': ('', 'Control law: road, paper or linear. Empty leaves it to the files.'),
    'set': ('', 'Overrides as NAME=VALUE, separated by spaces: set:="k1=0.8 time_headway=1.5".'),
    'out': ('', 'Folder for the results. Empty makes a new one under results/.'),
    'storage': ('mcap', 'Format of the recorded bag: mcap or sqlite3.'),
    'namespace': ('', 'Namespace of the nodes. Empty makes a unique one.'),
    'network': ('false', 'true lets DDS leave this machine.'),
}


def description(arguments: Arguments,
                actions: Callable[[Mapping[str, str]], list[Any]]) -> LaunchDescription:
    """Declare the arguments, and make the actions once their values are known."""
    def checked(context: Any) -> list[Any]:
        check_launch_names(context.launch_configurations, arguments)
        return actions(context.launch_configurations)

    return LaunchDescription([
        *(DeclareLaunchArgument(name, default_value=default, description=meaning)
          for name, (default, meaning) in arguments.items()),
        OpaqueFunction(function=checked)])


def _node(process: Process, **options: Any) -> Node:
    return Node(package='carfollow_ros', executable=process.executable,
                arguments=process.arguments, output='screen', **options)


def together(processes: Sequence[Process], network: bool) -> list[Node]:
    """Start processes so that the end of one ends all."""
    confined = {} if network else confinement(os.environ.get('ROS_DISTRO', ''))
    # Launch would escalate to SIGKILL after 10 s, which a long report can need more than.
    return [_node(process, additional_env=confined, on_exit=Shutdown(), sigterm_timeout='120')
            for process in processes]


def simulation(scenario: str, compare: bool) -> LaunchDescription:
    """Describe a simulation of a scenario or a suite."""
    def actions(values: Mapping[str, str]) -> list[Node]:
        session = from_launch(values)
        return together(session.processes(session.load()), session.network)

    return description({
        'scenario': (scenario, 'A scenario or suite from `carfollow list`, or a YAML file.'),
        'compare': (str(compare).lower(), "true runs the scenario's `compare` laws side by side."),
        'realtime': ('false', 'true runs at the pace of the wall clock, for watching.'),
        'record': ('false', 'true also writes a bag of the run.'),
        **COMMON}, actions)


def controller() -> LaunchDescription:
    """Describe the controller alone. It keeps the user's own discovery settings."""
    return description({
        'params': ('', PARAMS),
        'remap': ('', 'Remappings, space-separated: remap:="lead/range:=/radar ego/speed:=/v".'),
        'law': COMMON['law'], 'set': COMMON['set'],
        'namespace': ('', 'Namespace of the node.'),
        'use_sim_time': ('false', 'true steps on /clock.'),
    }, lambda values: [_node(controller_process(values))])


def replay() -> LaunchDescription:
    """Describe a recording played into the controller."""
    return description({
        'bag': (None, 'A ROS 1 or ROS 2 bag, or a CSV file.'),
        'params': ('', PARAMS),
        'rate': ('1.0', 'Times real time.'),
        'loop': ('false', 'true plays it again and again, until Ctrl-C.'),
        'start': ('0.0', 'Seconds to skip at the beginning.'),
        **{name: ('', meaning) for name, meaning in PLAYER_OPTIONS.items()},
        **COMMON,
    }, lambda values: together(player_processes(values), launch_flag(values, 'network')))
