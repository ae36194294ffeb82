"""Latency, CPU and memory of the controller node beside a bare rclpy node, in one run (Linux)."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64

from carfollow_ros.jobs.session import confinement
from carfollow_ros.signals import BASIC

COMMANDS = {
    'bare': [str(Path(__file__).with_name('bare_node.py')), '--ros-args'],
    'controller': ['-m', 'carfollow_ros.cli.controller', '--ros-args', '-p', 'trigger:=input'],
}


class Subject:
    """One node under test, and the topics that reach it."""

    def __init__(self, node: Node, name: str, *arguments: str) -> None:
        self.namespace = namespace = f'/bench_{os.getpid()}_{name}'
        self.process = subprocess.Popen(
            [sys.executable, *COMMANDS[name], '-r', f'__ns:={namespace}', *arguments],
            stderr=subprocess.DEVNULL)
        self.node, self.answers = node, []
        self.inputs = [node.create_publisher(Float64, f'{namespace}/{signal.topic}', 1)
                       for signal in BASIC]
        node.create_subscription(Float64, f'{namespace}/command/acceleration',
                                 lambda _: self.answers.append(time.perf_counter()), 10)

    def cycle(self) -> float:
        """Send one set of measurements; return the seconds until the command."""
        self.answers.clear()
        start = time.perf_counter()
        for publisher, value in zip(self.inputs, (25.0, 0.0, 20.0)):
            publisher.publish(Float64(data=value))
        while not self.answers and time.perf_counter() < start + 0.2:
            rclpy.spin_once(self.node, timeout_sec=0.2)
        return self.answers[0] - start if self.answers else 0.2

    def cpu(self) -> float:
        """Return the seconds that all its threads have run."""
        tasks = Path(f'/proc/{self.process.pid}/task').glob('*/schedstat')
        return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9

    def memory(self) -> float:
        """Return its resident megabytes."""
        pages = int(Path(f'/proc/{self.process.pid}/statm').read_text().split()[1])
        return pages * os.sysconf('SC_PAGE_SIZE') / 1e6


def paced(subjects: list[Subject], cycles: int) -> list[list[float]]:
    """Drive the nodes in turn, each at 50 Hz."""
    latencies: list[list[float]] = [[] for _ in subjects]
    for _ in range(cycles):
        for subject, found in zip(subjects, latencies):
            found.append(subject.cycle())
            time.sleep(max(0.02 / len(subjects) - found[-1], 0))
    return latencies


def compare(subjects: list[Subject], cycles: int, soak: int) -> None:
    while not all(p.get_subscription_count() for s in subjects for p in s.inputs):
        time.sleep(0.1)
    paced(subjects, 100)
    for _ in range(20):  # drop what the controller's timer sent before the first input
        rclpy.spin_once(subjects[0].node, timeout_sec=0)
    before = [subject.cpu() for subject in subjects]
    latencies = paced(subjects, cycles)
    table = {
        'median latency, ms': [np.median(found) * 1e3 for found in latencies],
        '99th percentile, ms': [np.percentile(found, 99) * 1e3 for found in latencies],
        'CPU a cycle, ms': [(s.cpu() - cpu) / cycles * 1e3 for s, cpu in zip(subjects, before)],
        'memory, MB': [subject.memory() for subject in subjects]}
    print(f'{"":22}{"bare":>8}{"controller":>12}{"ratio":>8}')
    for label, (bare, ours) in table.items():
        print(f'{label:22}{bare:8.2f}{ours:12.2f}{ours / bare:8.2f}')
    for _ in range(soak):
        subjects[1].cycle()
    print(f'controller after {soak:,} more cycles: {subjects[1].memory():.2f} MB')


def follow_clock(subject: Subject, rates: list[float], seconds: float = 4.0) -> None:
    """Print the share of a core at each rate of /clock, with measurements at 50 Hz."""
    clock = subject.node.create_publisher(Clock, f'{subject.namespace}/clock', 1)
    while not all(p.get_subscription_count() for p in (clock, *subject.inputs)):
        time.sleep(0.1)
    message, now, due = Clock(), 0, 0
    for rate in rates:
        start, before = time.perf_counter(), subject.cpu()
        for count in range(round(seconds * rate)):
            time.sleep(max(start + count / rate - time.perf_counter(), 0))
            now += round(1e9 / rate)
            message.clock.sec, message.clock.nanosec = divmod(now, 10 ** 9)
            clock.publish(message)
            if now >= due:
                due += 20_000_000
                for publisher, value in zip(subject.inputs, (25.0, 0.0, 20.0)):
                    publisher.publish(Float64(data=value))
        share = (subject.cpu() - before) / (time.perf_counter() - start)
        print(f'/clock at {rate:6g} Hz: {share:4.0%} of a core')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--cycles', type=int, default=3000)
    parser.add_argument('--soak', type=int, default=100_000, help='cycles for the memory check')
    parser.add_argument('--clock', type=float, nargs='+', metavar='HZ',
                        help='measure the CPU under use_sim_time at these rates instead')
    options = parser.parse_args()
    os.environ.update(confinement(os.environ.get('ROS_DISTRO', '')))
    rclpy.init(args=[])
    node = rclpy.create_node('node_cost')
    simulated = '-p', 'trigger:=timer', '-p', 'use_sim_time:=true', '-r', '/clock:=clock'
    subjects = ([Subject(node, 'controller', *simulated)] if options.clock else
                [Subject(node, name) for name in COMMANDS])
    try:
        if options.clock:
            follow_clock(subjects[0], options.clock)
        else:
            compare(subjects, options.cycles, options.soak)
    finally:
        for subject in subjects:
            subject.process.terminate()
            subject.process.wait()


if __name__ == '__main__':
    main()
