"""A plain rclpy client of the controller executable. It shares no code with the node."""

import itertools
import os
import time
from collections import defaultdict
from contextlib import contextmanager

import rclpy
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Bool, Float64, String

from helpers import command, started

SERIAL = itertools.count()
STANDARD = ('lead/range', 'lead/range_rate', 'ego/speed')


class Client:
    def __init__(self, node, executor, process, log):
        self.node, self.executor, self.process, self.log = node, executor, process, log
        self.got, self.publishers, self.now = defaultdict(list), {}, 0

    def listen(self, topic, kind):
        self.node.create_subscription(kind, topic, self.got[topic].append, 100)
        self.until(lambda: self.node.count_publishers(self.node.resolve_topic_name(topic)))

    def listen_to_commands(self):
        self.listen('command/acceleration', Float64)
        self.listen('command/mode', String)
        self.listen('command/takeover', Bool)

    def last(self, topic='command/acceleration'):
        return self.got[topic][-1].data if self.got[topic] else None

    def send(self, topic, message, qos=10):
        if topic not in self.publishers:
            self.publishers[topic] = self.node.create_publisher(type(message), topic, qos)
            self.until(self.publishers[topic].get_subscription_count)
        self.publishers[topic].publish(message)

    def measure(self, *values, topics=STANDARD):
        for topic, value in zip(topics, values):
            if value is not None:
                self.send(topic, Float64(data=float(value)))

    def spin(self, seconds, each=lambda: None):
        for _ in range(max(round(seconds / 0.02), 1)):
            each()
            end = time.monotonic() + 0.02
            while (left := end - time.monotonic()) > 0:
                self.executor.spin_once(timeout_sec=left)

    def until(self, condition, each=lambda: None):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, f'timed out\n{self.log.read_text()}'
            self.spin(0.02, each)

    def tick(self, answer='command/acceleration', step=20_000_000):
        """Advance simulated time until a command answers, and return that message."""
        count, deadline = len(self.got[answer]), time.monotonic() + 30
        while len(self.got[answer]) == count:
            assert time.monotonic() < deadline, f'timed out\n{self.log.read_text()}'
            self.now += step
            clock = Clock()
            clock.clock.sec, clock.clock.nanosec = divmod(self.now, 10 ** 9)
            self.send('clock', clock)
            retry = time.monotonic() + 2
            while len(self.got[answer]) == count and time.monotonic() < retry:
                self.executor.spin_once(timeout_sec=0.1)
        return self.got[answer][-1]

    def call(self, name, kind, **request):
        client = self.node.create_client(kind, f'carfollow_controller/{name}')
        self.until(client.service_is_ready)
        for _ in range(5):  # DDS can drop the first reply to a new client
            future = client.call_async(kind.Request(**request))
            self.executor.spin_until_future_complete(future, timeout_sec=3)
            if future.done():
                return future.result()
        raise AssertionError(f'no reply from {name}')

    def set(self, **values):
        parameters = [Parameter(k, value=v).to_parameter_msg() for k, v in values.items()]
        return self.call('set_parameters_atomically', SetParametersAtomically,
                         parameters=parameters).result

    def get(self, name):
        return parameter_value_to_python(
            self.call('get_parameters', GetParameters, names=[name]).values[0])


def diagnostics(client):
    return {status.name.split(': ')[1]: {'message': status.message,
                                         **{pair.key: pair.value for pair in status.values}}
            for status in client.got['diagnostics'][-1].status}


@contextmanager
def lone_client(folder):
    """Give a client in a namespace of its own, with /diagnostics moved there."""
    namespace = f'/test_{os.getpid()}_{next(SERIAL)}'
    log = folder / f'{namespace[1:]}.log'
    log.touch()
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node('client', namespace=namespace, context=context,
                             cli_args=['--ros-args', '-r', '/diagnostics:=diagnostics'])
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield Client(node, executor, None, log)
    finally:
        executor.shutdown()
        node.destroy_node()
        rclpy.shutdown(context=context)


@contextmanager
def controller(folder, *arguments, **parameters):
    """Start the controller beside a client, with /clock and /diagnostics in their namespace."""
    given = [word for name, value in parameters.items() for word in ('-p', f'{name}:={value}')]
    with lone_client(folder) as client:
        words = ['--ros-args', '-r', f'__ns:={client.node.get_namespace()}', '-r', '/clock:=clock',
                 '-r', '/diagnostics:=diagnostics', *arguments, *given]
        with started(command('controller', *words), client.log) as client.process:
            yield client
