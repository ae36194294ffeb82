"""The controller executable, seen from outside over DDS."""

import math
import signal
import subprocess
import time

import pytest

pytest.importorskip('rclpy')
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import AccelStamped, Polygon, TwistStamped
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float32, Float64, Float64MultiArray, String
from std_srvs.srv import SetBool, Trigger

from client import controller, diagnostics
from helpers import command

MODE, ACCELERATION = 'command/mode', 'command/acceleration'


def test_default_node_waits_follows_faults_and_brakes_on_exit(tmp_path):
    with controller(tmp_path) as c:
        c.listen_to_commands()
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: f'Waiting for {c.node.get_namespace()}/lead/range' in c.log.read_text())
        c.until(lambda: c.last() is not None)
        assert c.last() < 0

        def steady():
            c.measure(25, 0, 20)
        c.until(lambda: c.last(MODE) == 'follow' and c.got['diagnostics']
                and diagnostics(c)['controller']['mode'] == 'follow', steady)
        assert float(diagnostics(c)['ego_speed']['rate_hz']) > 0
        assert {'age_s', 'topic'} <= diagnostics(c)['lead_range'].keys()
        assert 'overruns' in diagnostics(c)['controller']
        c.until(lambda: c.last(MODE) == 'fault' and c.last('command/takeover') and c.last() <= -2)
        c.until(lambda: c.last() > 0.5, lambda: c.measure(math.inf, 0, 20))
        c.process.send_signal(signal.SIGTERM)
        c.until(lambda: c.process.poll() is not None and c.last() == -2)
        assert c.process.returncode == 0
    assert c.log.read_text().count('lead/range\n') <= 2


@pytest.mark.slow
def test_speed_that_drops_to_zero_is_named_in_diagnostics_and_logged_once(tmp_path):
    with controller(tmp_path, set_speed=25, input_timeout=2) as c:
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: c.got['diagnostics'] and diagnostics(c)['controller']['mode'] == 'cruise',
                lambda: c.measure(math.inf, 0, 25))
        assert diagnostics(c)['controller']['fault'] == ''

        def stuck():
            c.measure(math.inf, 0, 0)
        c.until(lambda: 'ego_speed' in diagnostics(c)['controller']['fault'], stuck)
        status = diagnostics(c)['controller']
        assert status['fault'] in status['message'] and status['takeover'] == 'True'
        c.spin(1.2, stuck)
        assert c.log.read_text().count(f'Fault in {status["fault"]}\n') == 1


def test_disabled_node_is_silent_and_engages_smoothly(tmp_path):
    with controller(tmp_path, enabled='false', use_sim_time='true') as c:
        c.listen_to_commands()
        c.measure(60, 0, 20)
        assert not c.call('resume', Trigger).success and not c.got[ACCELERATION]
        assert c.call('enable', SetBool, data=True).success and c.get('enabled')
        commands = []
        for _ in range(60):
            c.measure(60, 0, 20)
            commands.append(c.tick().data)
        assert abs(commands[0]) < 0.4 and commands[-1] > 0.5
        assert max(abs(b - a) for a, b in zip(commands, commands[1:])) < 0.5


def test_disable_stops_the_commands(tmp_path):
    with controller(tmp_path) as c:
        c.listen_to_commands()
        c.until(lambda: c.got[ACCELERATION])
        c.call('enable', SetBool, data=False)
        c.spin(0.5)
        count = len(c.got[ACCELERATION])
        c.spin(0.5, lambda: c.measure(5, -5, 20))
        assert len(c.got[ACCELERATION]) == count


def test_resume_drives_off_after_the_lead_vanished_at_rest(tmp_path):
    with controller(tmp_path, use_sim_time='true') as c:
        c.listen_to_commands()
        for gap in [5] * 40 + [math.inf] * 120:
            c.measure(gap, 0, 0)
            c.tick()
        assert c.last() < -1
        assert c.call('resume', Trigger).success
        c.until(lambda: c.tick().data > 0, lambda: c.measure(math.inf, 0, 0))


@pytest.mark.slow
def test_a_stack_with_its_own_emergency_braking_gets_a_warning_and_a_reason(tmp_path):
    with controller(tmp_path, use_sim_time='true', emergency_braking='false', set_speed=20) as c:
        c.listen_to_commands()
        c.listen('command/warning', Bool)
        c.listen('command/reason', String)
        for _ in range(50):
            c.measure(40, 0, 20)
            c.tick()
        assert c.last('command/warning') is False
        for step in range(40):  # a standing car comes into view, 25 m ahead
            c.measure(25 - 0.4 * step, -20, 20)
            c.tick()
        c.until(lambda: c.last('command/warning') and c.last('command/takeover'))
        assert c.last('command/reason') == 'closing on the lead'
        assert -5.01 <= min(message.data for message in c.got[ACCELERATION]) < -1


def test_parameters_change_live_or_are_refused_whole(tmp_path):
    with controller(tmp_path, set_speed=25) as c:
        assert c.set(time_headway=2).successful
        assert 'not string stable' not in c.log.read_text()
        assert c.set(time_headway=0.3).successful and c.set(time_headway=2).successful
        c.until(lambda: 'not string stable' in c.log.read_text())
        refused = c.set(set_speed=10, k1=-1.0)
        assert not refused.successful and 'k1 must be from' in refused.reason
        assert (c.get('set_speed'), c.get('time_headway')) == (25, 2)
        assert not any(c.set(**{name: value}).successful for name, value in [
            ('rate', 10), ('set_speed', math.nan), ('law', 'x'), ('use_sim_time', True)])


@pytest.mark.slow
def test_other_message_types_scales_and_every_output(tmp_path):
    parameters = {
        'lead_range.type': 'sensor_msgs/LaserScan', 'lead_range.field': '"ranges[1]"',
        'lead_range_rate.type': 'std_msgs/msg/Float32', 'lead_range_rate.scale': -1,
        'ego_speed.type': 'geometry_msgs/TwistStamped', 'ego_speed.scale': 1 / 3.6, 'law': 'paper',
        'output.accel_stamped': 'true', 'output.twist': 'TwistStamped', 'output.torque': 'true'}
    speed = TwistStamped()
    speed.twist.linear.x = 90.0

    def measure():
        c.send('lead/range', LaserScan(ranges=[99.0, 10.0]), qos_profile_sensor_data)
        c.send('lead/range_rate', Float32(data=5.0))
        c.send('ego/speed', speed)

    with controller(tmp_path, **parameters) as c:
        c.listen_to_commands()
        for topic, kind in [('command/accel_stamped', AccelStamped), ('cmd_vel', TwistStamped),
                            ('command/torque', Float64), ('command/terms', Float64MultiArray)]:
            c.listen(topic, kind)
        c.until(lambda: c.last(MODE) == 'follow', measure)
        c.spin(0.3, measure)
        assert c.last() == pytest.approx(-6.67, abs=0.01)  # the paper's close approach
        assert c.got['command/accel_stamped'][-1].accel.linear.x == c.last()
        assert c.got['cmd_vel'][-1].header.frame_id == 'base_link'
        assert 0 < c.got['cmd_vel'][-1].twist.linear.x < 25
        force = (1500 + 6 / 0.32 ** 2) * c.last() + 0.011 * 1500 * 9.81 + 0.4 * 25 ** 2
        assert c.last('command/torque') == pytest.approx(force * 0.32)
        terms = c.got['command/terms'][-1]
        assert dict(zip(terms.layout.dim[0].label.split(','), terms.data))['feedforward'] == -2.5
        c.until(lambda: c.last(MODE) == 'fault' and c.last('command/takeover'))
        assert c.last() < -6 and 'for study' in c.log.read_text()


@pytest.mark.slow
def test_wrong_type_on_a_topic_is_pointed_out_and_qos_can_be_overridden(tmp_path):
    with controller(tmp_path, '-r', 'lead/range:=/test_qos_range', **{
            'qos_overrides./test_qos_range.subscription.reliability': 'reliable'}) as c:
        c.node.create_publisher(Polygon, 'ego/speed', 1)
        c.until(lambda: 'carries geometry_msgs/msg/Polygon' in c.log.read_text())
        c.until(lambda: c.node.get_subscriptions_info_by_topic('/test_qos_range'))
        info = c.node.get_subscriptions_info_by_topic('/test_qos_range')[0]
        assert info.qos_profile.reliability == ReliabilityPolicy.RELIABLE


@pytest.mark.slow
def test_simulated_time_can_be_absent_pause_and_loop(tmp_path):
    with controller(tmp_path, use_sim_time='true') as c:
        c.listen_to_commands()
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: 'nothing has come on /clock' in c.log.read_text())
        c.measure(1, 1, 1)
        c.tick()
        laps = []
        for _ in range(2):
            c.now, lap = 10 ** 11, []
            for step in range(25):
                lap.append(c.tick().data)
                c.measure(40 - 0.1 * step, -5, 25)
                c.spin(0.06)
            laps.append(lap)
        assert laps[0] == laps[1] and laps[0][-1] < -0.5
        count = len(c.got[ACCELERATION])
        c.until(lambda: diagnostics(c)['controller']['message'] == '/clock stands still')
        assert len(c.got[ACCELERATION]) == count


@pytest.mark.slow
def test_input_trigger_answers_each_set_and_the_timer_stands_in(tmp_path):
    with controller(tmp_path, trigger='input', rate=1, input_timeout=5) as c:
        c.listen_to_commands()
        c.until(lambda: c.last(MODE) == 'follow', lambda: c.measure(25, 0, 20))
        c.spin(0.2)
        count = len(c.got[ACCELERATION])
        for answered in range(1, 11):
            c.measure(25, 0, 20)
            c.spin(0.1)
            assert len(c.got[ACCELERATION]) <= count + answered + 1
        assert len(c.got[ACCELERATION]) >= count + 8
        c.until(lambda: len(c.got[ACCELERATION]) > count + 11)


def test_two_vehicles_share_one_parameter_file(tmp_path):
    file = tmp_path / 'fleet.yaml'
    file.write_text('/**:\n  ros__parameters:\n    set_speed: 10\n    wheel_base: 2.0\n')
    with controller(tmp_path, '--params-file', file) as a, controller(
            tmp_path, '--params-file', file) as b:
        for client, speed, sign in ((a, 5, 1), (b, 15, -1)):
            client.listen_to_commands()
            client.until(lambda c=client, s=sign: (c.last(MODE) == 'cruise'
                                                   and (c.last() or 0) * s > 0.5),
                         lambda c=client, v=speed: c.measure(math.inf, 0, v))
        assert "unknown parameter 'wheel_base'" in a.log.read_text()


@pytest.mark.slow
@pytest.mark.parametrize('line, words', [
    ('set_sped: 3', "did you mean 'set_speed'"),
    ('set_speed: -3', 'set_speed must be from'),
    ('ego_speed: {type: nav_msgs/Odometri}', "did you mean 'Odometry'"),
    ('ego_speed: {type: acme_msgs/Speed}', 'acme_msgs, which is not installed'),
    ('lead_range: {type: geometry_msgs/Polygon, field: "points[0].w"}', "no part 'w'"),
    ('lead_range: {type: sensor_msgs/LaserScan}', 'field is needed for this type'),
    ('lead_range: {type: sensor_msgs/LaserScan, field: "ranges[0:9]"}', 'slices'),
    ('lead_range: {type: geometry_msgs/Polygon, field: points.x}', 'as in points[0]'),
    ('driver_brake: {type: std_msgs/Bool}', 'driver_brake.topic is missing'),
    ('lead_range: {topic: "a b"}', "'a b' is not a ROS name"),
    ('k1: [', 'parameter file'),
])
def test_bad_parameter_file_gets_one_message_and_status_2(tmp_path, line, words):
    file = tmp_path / 'mine.yaml'
    file.write_text(f'/**:\n  ros__parameters:\n    {line}\n')
    done = subprocess.run(command('controller', '--ros-args', '-r', '__ns:=/test_bad',
                                  '--params-file', file),
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and 'Traceback' not in done.stderr
    assert words in done.stderr and 'mine.yaml' in done.stderr


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM])
def test_signal_during_start_up_exits_cleanly(tmp_path, number):
    with controller(tmp_path) as c:
        while 'librcl' not in open(f'/proc/{c.process.pid}/maps').read():  # noqa: SIM115
            time.sleep(0.002)
        c.process.send_signal(number)
        assert c.process.wait(30) == 0
