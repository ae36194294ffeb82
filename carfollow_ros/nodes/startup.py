"""Start rclpy for one executable, and shut it down again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from carfollow_ros.errors import InputError


@contextmanager
def ros(arguments: Sequence[str]) -> Iterator[SingleThreadedExecutor]:
    """Initialise ROS and give an executor.

    Signals stay with `StopRequest`: rclpy's own handler would end the context in the middle of
    a callback, before a last message can be sent.
    """
    try:
        rclpy.init(args=['carfollow', *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        without_source_line = str(error).partition(', at ')[0]
        cause = ' '.join(without_source_line.split())
        raise InputError(f'{cause}; check what follows --ros-args, and that a parameter file is '
                         'UTF-8 YAML with its keys under `/**:` and `ros__parameters:`') from None
    executor = SingleThreadedExecutor()
    try:
        yield executor
    finally:
        for node in executor.get_nodes():
            executor.remove_node(node)
            node.destroy_node()
        executor.shutdown()
        rclpy.try_shutdown()
