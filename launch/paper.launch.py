"""Simulate all the paper's scenarios, with its linear baseline beside the four approaches."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import simulation


def generate_launch_description() -> LaunchDescription:
    return simulation('paper', compare=True)
