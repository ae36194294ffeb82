"""The baseline of node_cost.py: the controller's subscriptions, answered with a constant."""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Float64


def main() -> None:
    rclpy.init()
    node = rclpy.create_node('bare')
    answer = node.create_publisher(Float64, 'command/acceleration', 10)
    constant, new = Float64(), set()

    def take(topic: str) -> None:
        new.add(topic)
        if len(new) == 3:
            new.clear()
            answer.publish(constant)

    qos = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    for topic in ('lead/range', 'lead/range_rate', 'ego/speed'):
        node.create_subscription(Float64, topic, lambda _, topic=topic: take(topic), qos)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == '__main__':
    main()
