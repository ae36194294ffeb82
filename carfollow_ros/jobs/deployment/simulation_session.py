"""Turn the arguments of a simulation's launch file into a session."""

from __future__ import annotations

from collections.abc import Mapping

from carfollow_ros.jobs.deployment.launch_arguments import launch_assignments, launch_flag
from carfollow_ros.jobs.session import Session


def from_launch(values: Mapping[str, str]) -> Session:
    """Read the arguments of a simulation's launch file."""
    return Session(
        scenarios=[values['scenario']],
        assignments=launch_assignments(values),
        compare=launch_flag(values, 'compare'),
        out=values['out'] or None,
        realtime=launch_flag(values, 'realtime'),
        namespace=values['namespace'] or None,
        network=launch_flag(values, 'network'),
        storage=values['storage'] if launch_flag(values, 'record') else None)
