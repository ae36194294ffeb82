"""Drive an ir-sim robot behind a person, through the real node with the scan_robot preset."""

from __future__ import annotations

import argparse
import os
import random
import subprocess
import sys
import time
from math import sin
from pathlib import Path
from statistics import mean
from typing import Any

try:
    import irsim
    import numpy as np
    import rclpy
    from geometry_msgs.msg import Twist
    from irsim.util.random import set_seed
    from nav_msgs.msg import Odometry
    from rosgraph_msgs.msg import Clock
    from sensor_msgs.msg import LaserScan
except ImportError as error:
    raise SystemExit(f"{error.name} is missing; run pip install '.[examples]', with ROS 2 "
                     'sourced or the jazzy extra added') from None

HERE, DT, SPEED = Path(__file__).resolve().parent, 0.05, 1.2  # s; m/s that the planner asks for


class Link:
    """The robot's side of the topics. It owns the clock, so a slow computer changes little."""

    def __init__(self, namespace: str) -> None:
        self.node, self.ticks = rclpy.create_node('robot', namespace=namespace), 0
        self.commands: list[Any] = []
        self.out = {kind: self.node.create_publisher(kind, topic, 10) for kind, topic in (
            (LaserScan, 'scan'), (Odometry, 'odom'), (Twist, 'cmd_vel_in'), (Clock, 'clock'))}
        self.node.create_subscription(Twist, 'cmd_vel', self.commands.append, 10)

    def exchange(self, scan: dict[str, Any] | None, speed: float) -> float:
        """Send one step's measurements, and return the speed that the node commands."""
        odometry, request, clock = Odometry(), Twist(), Clock()
        odometry.twist.twist.linear.x, request.linear.x = speed, SPEED
        messages = [odometry, request, clock]
        if scan:
            messages.insert(0, LaserScan(ranges=scan['ranges'].tolist(), **{
                name: float(scan[name])
                for name in ('angle_min', 'angle_increment', 'range_min', 'range_max')}))
        self.commands.clear()
        for _ in range(30):  # more than once only until the two have found each other
            self.ticks += 1
            clock.clock.sec, clock.clock.nanosec = divmod(self.ticks * round(DT * 1e9), 10 ** 9)
            for message in messages:
                self.out[type(message)].publish(message)
            deadline = time.monotonic() + 1.0
            while not self.commands and time.monotonic() < deadline:
                rclpy.spin_once(self.node, timeout_sec=0.1)
            if self.commands:
                return float(self.commands[-1].linear.x)
        raise SystemExit('The node does not answer on cmd_vel; see its log above')


def episode(env: Any, link: Link, seed: int, seconds: float) -> tuple[bool, float, float, float]:
    """The person walks, stops 0.22 m aside, then makes way. Return the robot's results."""
    rng, speed, speeds, gaps = random.Random(seed), 0.0, [], []
    set_seed(seed)
    env.reset()
    link.ticks = 0  # a clock that goes back resets the node
    start, pace, stop = rng.uniform(2.5, 4), rng.uniform(0.4, 1.0), rng.uniform(3, 6)
    hand = rng.choice((-1, 1))
    for step in range(round(seconds / DT)):
        now = step * DT
        walked = pace * min(now, stop)
        aside = hand * np.interp(now - stop, [0, 0.5, 5, 6], [0, 0.22, 0.22, 0.7])
        for leg, sign in zip(env.obstacle_list, (-1, 1)):
            leg.set_state([start + walked + sign * 0.15 * sin(5 * walked),
                           2 + aside + sign * 0.1, 0])
        wanted = link.exchange(None if step % 2 else env.get_lidar_scan(), speed)
        speed += (wanted - speed) * DT / 0.15  # the lag of the base's own speed control
        env.step(np.array([[speed], [0.0]]))
        speeds.append(speed)
        front = float(env.robot.state[0, 0]) + 0.2
        gaps += [float(leg.state[0, 0]) - 0.06 - front for leg in env.obstacle_list[:2]
                 if abs(leg.state[1, 0] - 2) < 0.2 + 0.06]
        if env.robot.collision:
            break
    return env.robot.collision, mean(speeds), min(gaps), 12 - front


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--episodes', type=int, default=10)
    parser.add_argument('--seconds', type=float, default=25.0)
    given = parser.parse_args()
    if not (given.episodes > 0 and DT <= given.seconds < 1e4):
        parser.error('--episodes must be above 0, and --seconds from 0.05 to 10000')
    # Keep DDS on this computer, and our commands away from any real robot.
    os.environ.update({'ROS_LOCALHOST_ONLY': '1'} if os.environ.get('ROS_DISTRO') == 'humble'
                      else {'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'})
    namespace = f'/example_{os.getpid()}'
    env = irsim.make(str(HERE / 'hallway.yaml'), display=False, disable_all_plot=True,
                     log_level='ERROR')
    node = subprocess.Popen([
        sys.executable, '-c', 'from carfollow_ros.cli.controller import main; exit(main())',
        '--ros-args', '--params-file', str(HERE.parent / 'config' / 'scan_robot.yaml'),
        '-r', f'__ns:={namespace}', '-r', '/clock:=clock', '-p', 'use_sim_time:=true',
        '-p', f'rate:={1 / DT}'])
    try:
        rclpy.init()
        link = Link(namespace)
        hit, speeds, gaps, left = zip(*(episode(env, link, seed, given.seconds)
                                        for seed in range(given.episodes)))
    finally:
        node.terminate()
        node.wait()
        rclpy.try_shutdown()
    print(f'carfollow: {sum(hit)} collisions in {given.episodes} episodes, mean speed '
          f'{mean(speeds):.2f} m/s, minimum gap to a leg in the way {min(gaps):.2f} m, '
          f'ended {min(left):.2f} to {max(left):.2f} m from the far wall')


if __name__ == '__main__':
    main()
