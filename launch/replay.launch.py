"""Play a bag or CSV file, with /clock, into the controller node, and record its commands."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import replay


def generate_launch_description() -> LaunchDescription:
    return replay()
