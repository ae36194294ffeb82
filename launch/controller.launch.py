"""Start the controller alone, for your own robot or vehicle."""

from launch import LaunchDescription

from carfollow_ros.nodes.launching import controller


def generate_launch_description() -> LaunchDescription:
    return controller()
