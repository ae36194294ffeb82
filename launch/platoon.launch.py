"""Simulate a platoon: five controller nodes, each in a namespace of its own."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import simulation


def generate_launch_description() -> LaunchDescription:
    return simulation('platoon', compare=False)
