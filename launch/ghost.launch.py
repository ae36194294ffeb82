"""Simulate ghost vehicles and dropouts."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import simulation


def generate_launch_description() -> LaunchDescription:
    return simulation('ghost', compare=True)
