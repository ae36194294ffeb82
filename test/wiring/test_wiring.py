"""The node's logic, with no ROS."""

import itertools
import math
import tracemalloc
from types import SimpleNamespace

import pytest

from carfollow_ros import Command, Controller
from carfollow_ros.errors import InputError
from carfollow_ros.jobs.deployment.controller_process import controller_process
from carfollow_ros.nodes.controller.sim_clock import SimClock
from carfollow_ros.signals import FLOAT64
from carfollow_ros.wiring.commands.speed_command import SpeedCommand
from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.inputs.mapping import RANGE, Input, reader
from carfollow_ros.wiring.pilot import Pilot

INF = math.inf


@pytest.mark.parametrize('value, expected', [
    (1.0, 1.0), (0.01, -INF), (4.5, INF), (INF, INF), (-INF, -INF), (math.nan, math.nan)])
def test_range_message_keeps_to_its_own_limits(value, expected):
    message = SimpleNamespace(range=value, min_range=0.05, max_range=4.0)
    assert reader('lead_range', Input(), RANGE)(message) == pytest.approx(expected, nan_ok=True)


def test_scale_threshold_and_empty_list():
    read = reader('lead_range', Input(field='tracks[0].range', scale=0.01), FLOAT64, 250)
    messages = [SimpleNamespace(tracks=[SimpleNamespace(range=r) for r in ranges])
                for ranges in ([3000], [25200], [])]
    assert list(map(read, messages)) == [30, INF, INF]


def drive(pilot, start, steps, samples):
    for step in range(start, start + steps):
        command = pilot.step(step / 50, Inbox(*samples))
    return command


@pytest.mark.parametrize('law', ['paper', 'linear'])
@pytest.mark.parametrize('stale', [(None, 0, 20), (60, None, 20), (60, 0, None), (math.nan, 0, 20)])
def test_study_laws_brake_on_any_stale_input_and_recover(law, stale):
    pilot = Pilot({'law': law, 'ki': 0.1})
    first = drive(pilot, 0, 1, (60, 0, 20))
    assert drive(pilot, 1, 500, stale)[:3] == (-2, 'fault', True)
    assert drive(pilot, 501, 25, (60, 0, 20)).acceleration == pytest.approx(first[0], rel=0.1)


@pytest.mark.parametrize('change', [{'set_speed': 10}, {'time_headway': 2.5}, {'k1': 1.5, 'k2': 2}])
def test_live_change_makes_no_jolt(change):
    pilot = Pilot({})
    commands = [drive(pilot, 0, 50, (26, 0, 20)).acceleration]
    pilot.update(change, enabled=True)
    commands += [drive(pilot, 50 + i, 1, (26, 0, 20)).acceleration for i in range(25)]
    assert max(abs(b - a) for a, b in zip(commands, commands[1:])) <= 0.2 + 1e-9


def test_nothing_winds_up_while_disabled():
    pilot = Pilot({})
    drive(pilot, 0, 100, (60, 0, 20))
    pilot.update({}, enabled=False)
    assert drive(pilot, 100, 500, (8, 0, 20)) is None
    pilot.update({}, enabled=True)
    assert drive(pilot, 600, 1, (None,) * 3)[:2] == Controller().step(0, 8, 0, 20)[:2]


def test_speed_command_stays_near_a_blocked_base_and_never_reverses():
    p, speed, times = Controller().parameters, SpeedCommand(), itertools.count(0, 0.02)
    for acceleration, bound in ((2, 0.5 + 2 * 0.62), (-2, 0)):
        for _ in range(500):
            speed.step(p, next(times), Command(acceleration, 'cruise', False), 0.0)
        assert speed.value == pytest.approx(bound)


@pytest.mark.slow
def test_memory_stays_flat():
    pilot = Pilot({})
    tracemalloc.start()
    drive(pilot, 0, 1000, (25, 0, 20))
    before = tracemalloc.get_traced_memory()[0]
    drive(pilot, 1000, 10_000, (25, 0, 20))
    grown = tracemalloc.get_traced_memory()[0] - before
    tracemalloc.stop()
    assert grown < 2000


def test_sim_clock_steps_at_the_rate_and_sees_jumps():
    clock = SimClock(50)
    assert sum(clock.advance(ms * 10 ** 6)[1] for ms in range(990)) == 50
    assert [clock.advance(int(s * 1e9))[0] for s in (1, 1, 0.5, 60)] == [False, False, True, True]


def test_arrivals_realign_after_a_missed_message():
    arrivals, answers = Arrivals('lead_range'), []
    for now, index in [(0.001, 1), (0.002, 2), (0.05, 0), (0.051, 1), (0.052, 2),
                       (0.1, 2), (0.101, 0), (0.102, 1)]:
        arrivals.note(('lead_range', 'lead_range_rate', 'ego_speed')[index], now)
        answers.append(arrivals.take_complete(now, 0.5))
    assert [i for i, answer in enumerate(answers) if answer] == [4, 7]


def test_launch_arguments_become_the_nodes_command_line():
    values = {'params': 'small_robot', 'remap': 'range:=/sonar', 'law': '', 'set': 'set_speed=1',
              'namespace': 'r1', 'use_sim_time': 'true'}
    assert {'set_speed:=1', 'lead_range_rate.topic:=""', 'range:=/sonar', '__ns:=/r1',
            'use_sim_time:=true'} <= set(controller_process(values).arguments)
    with pytest.raises(InputError, match="did you mean 'small_robot'"):
        controller_process({**values, 'params': 'small_robt'})


def test_speed_command_starts_from_the_measured_speed_though_the_range_comes_later():
    pilot = Pilot({'law': 'paper'})
    for step, gap in enumerate([None, None, 40.0]):
        pilot.step(0.02 * step, Inbox(gap, 0.0, 10.0))
    assert pilot.speed_command.value == pytest.approx(10, abs=0.2)
