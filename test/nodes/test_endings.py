"""However the node ends, its last command brakes; and a bad /clock does not end it."""

import itertools
import math
import signal
import sys
from contextlib import contextmanager

import pytest

pytest.importorskip('rclpy')
from rosgraph_msgs.msg import Clock
from terminal import on_terminal
from test_launch import needs_launch

from client import controller, lone_client
from helpers import ROOT, command

pytestmark = pytest.mark.slow
ACCELERATION = 'command/acceleration'
# A parent that reads its child's log through a pipe.
PIPING = [sys.executable, '-c',
          'import subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True)']
# The node, with a range of 13 m that wrecks its state.
BREAKING = [sys.executable, '-c', f'''
import sys
sys.path.insert(0, {str(ROOT)!r})
from carfollow_ros.cli.controller import main
from carfollow_ros.wiring.pilot import Pilot

def step(pilot, time, inbox, step=Pilot.step):
    if inbox.lead_range == 13:
        vars(pilot).clear()
    return step(pilot, time, inbox)

Pilot.step = step
sys.exit(main())
''']


def clear_road(c):
    c.measure(math.inf, 0, 10)


@contextmanager
def accelerating(folder, program, **options):
    with lone_client(folder) as c:
        namespace = c.node.get_namespace()
        words = ['--ros-args', '-r', f'__ns:={namespace}']
        if 'launch' in program:
            words = [f'namespace:={namespace}']
        with on_terminal([*program, *words], **options) as terminal:
            c.listen_to_commands()
            c.until(lambda: (c.last() or 0) > 0.5, lambda: clear_road(c))
            yield c, terminal


def ends_braking(c):
    topic = c.node.resolve_topic_name(ACCELERATION)
    c.until(lambda: not c.node.count_publishers(topic), lambda: clear_road(c))
    c.spin(0.1)
    return c.last() == -2 and c.last('command/takeover')


LAUNCH = ['ros2', 'launch', ROOT / 'launch' / 'controller.launch.py']
RUN = ['ros2', 'run', 'carfollow_ros', 'carfollow_controller']
BY_ROS2 = [pytest.param(LAUNCH, marks=needs_launch, id='launch'),
           pytest.param(RUN, marks=needs_launch, id='run')]


@pytest.mark.parametrize('program', [pytest.param(command('controller'), id='direct'), *BY_ROS2])
def test_node_brakes_when_its_terminal_closes(tmp_path, program):
    with accelerating(tmp_path, program) as (c, terminal):
        terminal.close()
        assert ends_braking(c)


def test_node_brakes_on_ctrl_backslash(tmp_path):
    with accelerating(tmp_path, command('controller')) as (c, terminal):
        terminal.type(b'\x1c')
        assert ends_braking(c) and terminal.process.wait(20) == 0


def test_node_under_nohup_drives_on(tmp_path):
    with accelerating(tmp_path, command('controller'), hangup=signal.SIG_IGN) as (c, terminal):
        terminal.close()
        c.until(lambda: c.last('command/mode') == 'fault')  # which it logs, to no terminal
        c.until(lambda: c.last() > 0.5, lambda: clear_road(c))
        terminal.process.terminate()
        assert ends_braking(c) and terminal.process.wait(20) == 0


@pytest.mark.parametrize('program', BY_ROS2)
def test_node_ends_with_ros2_even_under_nohup(tmp_path, program):
    with accelerating(tmp_path, program, hangup=signal.SIG_IGN) as (c, terminal):
        terminal.process.kill()
        assert ends_braking(c)


def test_node_ends_with_a_parent_that_read_its_log(tmp_path):
    # The shell keeps the terminal, so that no SIGHUP comes.
    shell = ['sh', '-c', '"$@" & read line; kill -9 $!; read line', 'sh']
    with accelerating(tmp_path, [*shell, *PIPING, *command('controller')]) as (c, terminal):
        terminal.type(b'\n')
        assert ends_braking(c)


def test_node_brakes_when_its_state_is_wrecked(tmp_path):
    with accelerating(tmp_path, BREAKING) as (c, terminal):
        c.until(lambda: 'AttributeError' in terminal.text(), lambda: c.measure(13, 0, 10))
        assert ends_braking(c) and terminal.process.wait(20) == 1


def clock(sec, nanosec=0):
    message = Clock()
    message.clock.sec = sec
    message.clock.nanosec = nanosec
    return message


@pytest.mark.parametrize('trigger', ['timer', 'input'])
def test_lasting_bad_time_is_a_fault_that_good_time_ends(tmp_path, trigger):
    speeds = (10 + 0.01 * (count % 7) for count in itertools.count())
    times = itertools.count(10 ** 9, 20_000_000)
    bad = itertools.cycle([clock(-5), clock(-2 ** 31), clock(2 ** 31 - 1, 2 ** 32 - 1)])

    def drive(time):
        c.measure(math.inf, 0, next(speeds))
        c.send('clock', time)

    def good():
        drive(clock(*divmod(next(times), 10 ** 9)))

    with controller(tmp_path, use_sim_time=True, trigger=trigger) as c:
        c.listen_to_commands()
        c.spin(0.2, lambda: drive(next(bad)))
        assert c.last() is None
        c.until(lambda: (c.last() or 0) > 0.5, good)
        c.until(lambda: c.last() < -1 and c.last('command/takeover'), lambda: drive(next(bad)))
        c.until(lambda: c.last() > 0.5, good)
        for odd in (clock(2 ** 31 - 1, 10 ** 9 - 1), clock(5, 2 ** 32 - 1)):
            c.spin(0.1, lambda odd=odd: drive(odd))
        c.tick()
    assert 'Ignoring sec' in c.log.read_text() and 'time: frozen' in c.log.read_text()


def test_negative_time_does_not_end_a_node_in_lockstep(tmp_path):
    with controller(tmp_path, use_sim_time=True, trigger='lockstep') as c:
        c.until(lambda: 'Ignoring sec -5' in c.log.read_text(), lambda: c.send('clock', clock(-5)))
        assert c.get('rate') == 50
