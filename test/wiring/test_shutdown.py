"""The last command goes out whatever has become of the pipeline."""

import math

import pytest
from bench import Bench

from carfollow_ros.wiring.shutdown import LastCommand


def accelerating(steps=25, **values):
    bench = Bench('small_robot', values)
    last = LastCommand(bench.pipeline, Bench('small_robot', values).pipeline)
    for _ in range(steps):
        bench.send('range', 'sensor_msgs/Range', range=math.inf)
        bench.send('odom', 'nav_msgs/Odometry', twist={'twist': {'linear': {'x': 0.5}}})
        bench.step()
        last.note_step()
    return bench, last


def said(last, broken_topic=''):
    sent = {}

    def send(messages):
        for topic, message in messages:
            if topic == broken_topic:
                raise RuntimeError(topic)
            sent[topic] = message

    assert last.send(send) == bool(sent)
    return sent


@pytest.mark.parametrize('damage', [
    lambda bench: None,
    lambda bench: bench.pipeline.reset(),
    lambda bench: vars(bench.pilot).clear(),
    lambda bench: vars(bench.pipeline).clear(),
    lambda bench: vars(bench.pipeline.relays[0]).clear(),
    lambda bench: setattr(bench.pilot, 'command', 'nonsense')])
def test_vehicle_in_command_is_stopped(damage):
    bench, last = accelerating()
    assert bench.sent.linear.x > 0.5
    damage(bench)
    sent = said(last)
    assert sent['cmd_vel'].linear.x == 0
    assert sent['command/acceleration'].data < 0 and sent['command/takeover'].data


def test_braking_under_way_is_not_eased():
    bench, last = accelerating()
    bench.send('range', 'sensor_msgs/Range', range=-math.inf)
    bench.step()
    last.note_step()
    vars(bench.pilot).clear()
    assert said(last)['command/acceleration'].data == -3


def test_broken_publisher_silences_no_other():
    _, last = accelerating()
    assert said(last, broken_topic='cmd_vel')['command/acceleration'].data < 0


def test_vehicle_that_is_not_in_command_is_left_alone():
    assert not said(accelerating(steps=0)[1])
    bench, last = accelerating()
    bench.pipeline.update({}, enabled=False)
    assert not said(last)
    bench.step()
    last.note_step()
    vars(bench.pilot).clear()
    assert not said(last)
