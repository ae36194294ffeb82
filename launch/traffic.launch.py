"""Simulate bends, other lanes, lane changes and clutter."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import simulation


def generate_launch_description() -> LaunchDescription:
    return simulation('traffic', compare=False)
