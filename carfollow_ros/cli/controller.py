"""The `carfollow_controller` executable."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from carfollow_ros.cli.entry import guarded, split_ros_arguments
from carfollow_ros.cli.orphan_watch import stop_when_orphaned
from carfollow_ros.errors import within
from carfollow_ros.interrupts import StopRequest


def _run() -> int:
    stop = StopRequest()  # before rclpy loads, which takes a while
    stop_when_orphaned(stop)
    own, ros_arguments = split_ros_arguments(sys.argv[1:])
    argparse.ArgumentParser(
        prog='carfollow_controller', description='The car-following controller node.',
        usage='%(prog)s [--ros-args --params-file FILE -p NAME:=VALUE -r FROM:=TO]').parse_args(own)
    from carfollow_ros.nodes.controller.node import ControllerNode
    from carfollow_ros.nodes.dispatch import Dispatcher
    from carfollow_ros.nodes.startup import ros

    with ros(ros_arguments) as executor:
        files = [Path(path) for flag, path in zip(ros_arguments, ros_arguments[1:])
                 if flag == '--params-file']
        with within(', '.join(map(str, files)) or 'parameters'):
            node = ControllerNode(files)
        dispatcher = Dispatcher(node, executor)
        try:
            while not stop:
                node.spin_once(dispatcher)
        finally:  # after an error too, or the vehicle would keep its last command
            node.send_last_command()
    return 0


def main() -> int:
    """Run the controller node until a signal arrives."""
    return guarded('carfollow_controller', _run)


if __name__ == '__main__':
    sys.exit(main())
