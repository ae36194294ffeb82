"""The least that a node needs to drive `carfollow_plant`: it keeps a constant time gap."""

from math import inf, isnan

import rclpy
from rclpy.executors import ExternalShutdownException
from std_msgs.msg import Float64

HEADWAY, STANDSTILL_GAP, SET_SPEED = 1.5, 5.0, 30.0  # s, m and m/s
GAP_GAIN, SPEED_GAIN = 0.2, 0.8  # 1/s² and 1/s
BRAKING, ACCELERATION = -8.0, 1.5  # m/s², the most

latest = {'lead/range': inf, 'lead/range_rate': 0.0, 'ego/speed': 0.0}


def take(topic, message):
    if not isnan(message.data):
        latest[topic] = message.data
    if topic == 'ego/speed':
        gap, rate, speed = latest.values()
        follow = GAP_GAIN * (gap - STANDSTILL_GAP - HEADWAY * speed) + SPEED_GAIN * rate
        cruise = SPEED_GAIN * (SET_SPEED - speed)
        command.publish(Float64(data=max(min(follow, cruise, ACCELERATION), BRAKING)))


rclpy.init()
node = rclpy.create_node('my_acc', namespace='carfollow_sim')
command = node.create_publisher(Float64, 'command/acceleration', 10)
for name in latest:
    node.create_subscription(Float64, name, lambda message, name=name: take(name, message), 10)
try:
    rclpy.spin(node)
except (KeyboardInterrupt, ExternalShutdownException):
    rclpy.try_shutdown()
