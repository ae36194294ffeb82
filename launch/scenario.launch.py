"""Simulate any scenario, by name or path."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import simulation


def generate_launch_description() -> LaunchDescription:
    return simulation('close_slow', compare=False)
