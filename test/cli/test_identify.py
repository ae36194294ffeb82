"""`carfollow identify`, on plants that share no code with the package."""

import shlex

import numpy as np
import pytest
from scipy import signal

from carfollow_ros.analysis.identification import identify
from carfollow_ros.errors import InputError
from carfollow_ros.jobs.node_parameters import node_parameters
from carfollow_ros.wiring.parameter_file import load_parameters

from helpers import SHARED, carfollow, needs_shared, strict_json

FINE = 0.002


def steps(rng, seconds):
    time = np.arange(0, seconds, FINE)
    edges = np.round(np.cumsum(rng.uniform(1.5, 3.5, seconds)) * 10) / 10
    return time, np.resize([0, 1, 0, -2, 1, -1, 0, 1.2], seconds + 1)[
        np.searchsorted(edges - 1e-6, time)]


def lagged(time, command, lag, delay):
    late = np.interp(time - delay, time, command)
    return signal.lfilter(*signal.bilinear([1], [lag, 1], 1 / FINE), late)


def record(time, command, acceleration, rng, every=10, noise=0.03):
    """Add drag and rolling hills, and sample the speed with noise."""
    speed = 20 + np.cumsum(acceleration + 0.15 * np.sin(time / 15)) * FINE
    speed -= np.cumsum(3e-4 * speed ** 2) * FINE
    speed = speed[3::every] + rng.normal(0, noise, len(speed[3::every]))
    return time[::10], command[::10], time[3::every], speed


@pytest.mark.slow
@pytest.mark.parametrize('seed', range(12))
def test_random_noisy_plants_are_found(seed):
    rng = np.random.default_rng(seed)
    lag, delay, gain = rng.uniform(0.1, 1.1), rng.uniform(0, 0.4), rng.uniform(0.7, 1.3)
    time, command = steps(rng, 70)
    found = identify(*record(time, command, gain * lagged(time, command, lag, delay), rng,
                             every=(10, 50)[seed % 2]))
    assert found.drive is None and found.chosen.gain == pytest.approx(gain, abs=0.05)
    assert found.chosen.lag == pytest.approx(lag, abs=0.07)
    assert found.chosen.delay == pytest.approx(delay, abs=0.05)
    assert abs(found.chosen.lag - lag) < 4 * found.chosen.lag_error + 0.01


def test_drive_and_brake_are_told_apart_and_the_brakes_are_used():
    rng = np.random.default_rng(1)
    time, command = steps(rng, 120)
    found = identify(*record(time, command, lagged(time, np.maximum(command, 0), 0.8, 0.2)
                             + 0.8 * lagged(time, np.minimum(command, 0), 0.25, 0.1), rng))
    assert found.drive[:3] == pytest.approx((0.8, 0.2, 1), abs=0.07)
    assert found.chosen[:3] == found.brake[:3] == pytest.approx((0.25, 0.1, 0.8), abs=0.05)


@pytest.mark.parametrize('drive, brake', [((0.2, 0.08), (0.8, 0.4)), ((0.9, 0.35), (0.2, 0.08))])
def test_very_different_brakes_are_not_left_out_as_undriven(drive, brake):
    rng = np.random.default_rng(1)
    time = np.arange(0, 60, FINE)
    command = np.array([1.0, 0, 1, 0, -2, 0])[(time // 2.5).astype(int) % 6]
    found = identify(*record(time, command, lagged(time, np.maximum(command, 0), *drive)
                             + lagged(time, np.minimum(command, 0), *brake), rng))
    assert found.chosen.lag_plus_delay == pytest.approx(sum(brake), abs=0.06)
    assert len(found.fit.samples) > 0.8 * len(time) / 10


def test_base_that_coasts_to_a_stop_is_given_its_stopping_response():
    time = np.arange(0, 60, FINE)
    command = 0.6 * (time // 4 % 2)
    change = np.diff(command, prepend=0)
    speed = sum(lagged(time, np.cumsum(part), lag, 0.08) for part, lag in (
        (np.maximum(change, 0), 0.15), (np.minimum(change, 0), 0.6)))
    speed += np.random.default_rng(0).normal(0, 0.01, len(time))
    found = identify(time[::25], command[::25], time[3::25], speed[3::25], True)
    assert found.chosen.lag_plus_delay == pytest.approx(0.68, abs=0.04)


def test_gain_that_the_law_cannot_learn_gets_a_warning():
    rng = np.random.default_rng(1)
    time, command = steps(rng, 60)
    found = identify(*record(time, command, 1.6 * lagged(time, command, 0.5, 0.1), rng))
    assert 'gain of 1.6' in found.notes[0]


def test_later_file_may_change_one_of_two_keys_that_need_each_other(tmp_path):
    own = tmp_path / 'car.yaml'
    own.write_text('/**: {ros__parameters: {output: {command_type: my_msgs/msg/Pedals}}}')
    values = node_parameters(f'complete_car {own}', [], None, print)
    assert values['output.command_type'] == 'my_msgs/msg/Pedals' and values['output.command_topic']


def test_base_that_takes_a_speed():
    rng = np.random.default_rng(1)
    time, command = steps(rng, 40)
    asked = 1 + 0.3 * command
    speed = 1 + lagged(time, asked - 1, 0.15, 0.06) + rng.normal(0, 0.01, len(time))
    recording = time[::10], asked[::10], time[::10], speed[::10]
    assert identify(*recording, True).chosen[:2] == pytest.approx((0.15, 0.06), abs=0.02)
    with pytest.raises(InputError, match='--speed-command'):
        identify(*recording)


@pytest.mark.slow
@pytest.mark.parametrize('make, words', [
    (lambda time, command: (0 * command, 0 * command), 'never changes'),
    (lambda time, command: (0.02 * command, 0.02 * command), 'too steady|too little'),
    (lambda time, command: (0.3 * np.sin(time / 6),) * 2, 'too steady|too little'),
    (lambda time, command: (command, 0.3 * np.sin(time)), 'did not drive'),
    (lambda time, command: (command, -command), 'sign and unit'),
    (lambda time, command: (command, 2.08 * command), 'implausible.*record another.*briskly'),
    (lambda time, command: (command, 3.6 * command), 'sign and unit')])
def test_recording_that_cannot_tell_is_refused(make, words):
    rng = np.random.default_rng(1)
    time, command = steps(rng, 60)
    command, effect = make(time, command)
    with pytest.raises(InputError, match=words):
        identify(*record(time, command, lagged(time, effect, 0.5, 0.1), rng))


@pytest.mark.slow
def test_shipped_manoeuvre_gives_its_vehicle_and_a_parameter_file(tmp_path):
    pytest.importorskip('rosbags')
    carfollow('run', 'identify', '--engine', 'direct', '--record', '--out', tmp_path / 'drive')
    for source in ('bag', 'trace.csv'):
        found = strict_json(carfollow('identify', tmp_path / 'drive' / source, '--json', '--out',
                                      tmp_path / 'fit').stdout)
        assert found['actuator_lag'] == pytest.approx(0.6, abs=0.04)
        assert found['actuator_delay'] == pytest.approx(0.14, abs=0.03)
        assert 0.3 < found['shortest_stable_headway'] < 1.5
    values = load_parameters(str(tmp_path / 'fit' / 'identified.yaml'))
    assert values['actuator_lag'] == pytest.approx(found['actuator_lag'], abs=1e-3)


def test_steady_drive_is_refused_with_what_to_drive(tmp_path):
    path = tmp_path / 'steady.csv'
    path.write_text('time,speed,command\n' + ''.join(f'{i / 10},20,0\n' for i in range(300)))
    done = carfollow('identify', path, '--out', tmp_path / 'out')
    assert done.returncode == 2 and 'steady.csv' in done.stderr and 'show identify' in done.stderr


def robot(rng, seconds=60, first=2.0, blocked=(0, 0), lag=0.2, delay=0.25, rate=5, noise=0.03):
    """Step a base between rest and 0.3 m/s. Its odometry is slow, jittery, noisy and coarse."""
    time = np.arange(0, seconds, FINE)
    edges = first + np.append(0, np.round(np.cumsum(rng.uniform(3, 5, 30)), 1)) - 1e-6
    command = 0.3 * (np.searchsorted(edges, time) % 2)
    obeyed = command * ((time < blocked[0]) | (time >= blocked[1])) * (time > 0)
    when = np.cumsum(rng.uniform(0.7, 1.3, seconds * rate)) / rate
    when = when[when < seconds]
    speed = np.interp(when, time, lagged(time, obeyed, lag, delay))
    speed += rng.normal(0, noise, len(when)) * (0.1 + speed / 0.3)
    return time[::50], command[::50], when, np.round(speed / 0.005) * 0.005


def assert_sum(found, expected, within):
    chosen = found.chosen
    assert chosen.lag + chosen.delay == pytest.approx(chosen.lag_plus_delay)
    assert abs(chosen.lag_plus_delay - expected) < min(within, 3.5 * chosen.lag_plus_delay_error)


@pytest.mark.parametrize('seed', range(6))
def test_robot_that_steps_from_rest_with_poor_odometry(seed):
    assert_sum(identify(*robot(np.random.default_rng(seed)), True), 0.45, 0.07)


def test_noise_that_is_larger_than_the_steps_is_not_held_against_the_fit():
    assert_sum(identify(*robot(np.random.default_rng(0), rate=50, noise=0.2), True), 0.45, 0.1)


@pytest.mark.parametrize('first', [0.0, 0.5])
def test_short_run_whose_only_step_is_at_its_start(first):
    found = identify(*robot(np.random.default_rng(0), 3, first, rate=30, noise=0.01), True)
    assert_sum(found, 0.45, 0.04)
    assert ('first command' in ' '.join(found.notes)) == (first == 0)


def test_first_commands_that_the_recorder_missed_do_no_harm():
    when, command, *speed = robot(np.random.default_rng(0), 30, rate=30, noise=0.01)
    assert_sum(identify(when[22:], command[22:], *speed, True), 0.45, 0.02)


def test_stretch_in_which_the_robot_is_blocked_is_left_out():
    found = identify(*robot(np.random.default_rng(0), blocked=(20, 45)), True)
    assert_sum(found, 0.45, 0.08)
    assert found.chosen.gain == pytest.approx(1, abs=0.05) and 'did not fit' in found.notes[0]


def test_stretch_in_which_the_driver_drives_is_left_out():
    rng = np.random.default_rng(0)
    time, command = steps(rng, 120)
    obeyed = np.where(time < 65, 0.5 * np.sin(time / 2), command)
    found = identify(*record(time, command, lagged(time, obeyed, 0.5, 0.2), rng))
    assert_sum(found, 0.7, 0.04)
    assert 'did not fit' in found.notes[0]


@pytest.mark.parametrize('seed', range(6))
def test_command_of_another_run_is_named_as_the_cause_with_advice_for_a_robot(seed):
    rng = np.random.default_rng(seed)
    with pytest.raises(InputError, match='did not drive.*clear floor'):
        identify(*robot(rng, first=4.0)[:2], *robot(rng, first=0.5)[2:], True)


def test_gentle_cruise_control_gives_the_sum_and_a_cautious_split():
    rng = np.random.default_rng(0)
    time = np.arange(0, 120, FINE)
    command = 0.4 * np.sin(time / 1.5) + 0.2 * np.sin(time * 1.1)
    found = identify(*record(time, command, lagged(time, command, 0.5, 0.3), rng, 50, 0.05))
    assert_sum(found, 0.8, 0.1)
    assert found.chosen.delay >= 0.3 and 'conservative' in found.notes[-1]


def test_no_lag_and_no_dead_time_need_sharp_steps_as_evidence():
    rng = np.random.default_rng(0)
    ideal = robot(rng, lag=FINE / 2, delay=0, rate=50, noise=0.002)
    assert identify(*ideal, True).chosen.lag_plus_delay < 0.02
    with pytest.raises(InputError, match='one clock'):
        identify(ideal[0] + 0.3, *ideal[1:], True)
    time = np.arange(0, 60, FINE)
    measured = np.sin(time) + np.sin(time * 2.3)
    with pytest.raises(InputError, match='not a measurement'):
        identify(*record(time, measured, measured, rng))


def test_printed_launch_command_keeps_the_preset_and_the_users_file(tmp_path):
    when, command, time, speed = robot(np.random.default_rng(0), rate=20)
    path, own = tmp_path / 'robot.csv', tmp_path / 'my robot.yaml'
    np.savetxt(path, np.c_[when, command, np.interp(when, time, speed)], delimiter=',',
               header='time,command,speed', comments='')
    own.write_text('/**: {ros__parameters: {set_speed: 0.7, actuator_delay: 0.01}}')
    done = carfollow('identify', path, '--speed-command', '--params', f"scan_robot '{own}'",
                     '--out', tmp_path / 'the fit')
    files = shlex.split(done.stdout.splitlines()[-1])[-1].removeprefix('params:=')
    values = node_parameters(files, [], None, print)
    assert (values['vehicle_width'], values['set_speed']) == (0.4, 0.7)
    assert values['actuator_delay'] > 0.15
    assert node_parameters(str(own), [], None, print)['set_speed'] == 0.7


@needs_shared
@pytest.mark.parametrize('bag, expected', [('neato_drive_square', 0.43),
                                           ('neato_scan_person', 0.55)])
def test_real_robot_agrees_with_an_independent_fit(tmp_path, bag, expected):
    pytest.importorskip('rosbags')
    done = carfollow('identify', SHARED / 'data' / 'bags' / bag, '--command', '/cmd_vel',
                     '--speed-command', '--json', '--out', tmp_path)
    assert strict_json(done.stdout)['lag_plus_delay'] == pytest.approx(expected, abs=0.05)


def test_path_in_an_unknown_users_home_gets_one_message(tmp_path):
    done = carfollow('identify', '~nobody_here/drive.csv', '--out', tmp_path)
    assert done.returncode == 2 and 'cannot be read' in done.stderr


def car_drive():
    """A car whose lag and dead time add up to 0.6 s."""
    rng = np.random.default_rng(1)
    time, command = steps(rng, 60)
    return record(time, command, lagged(time, command, 0.5, 0.1), rng)


def write_topics(path, topics):
    """Write a bag from each topic's type, times, values and function from a value to fields."""
    from object_messages import STORE, make
    from rosbags import rosbag2

    with rosbag2.Writer(path, version=8) as writer:
        for topic, (kind, times, values, fields) in topics.items():
            connection = writer.add_connection(topic, kind, typestore=STORE)
            for time, value in zip(times, values):
                writer.write(connection, round((1000 + time) * 1e9),
                             STORE.serialize_cdr(make(kind, fields(value)), kind))
    return path


def floats(time, value):
    return 'std_msgs/msg/Float64', time, value, lambda value: {'data': value}


def odometry(time, speed):
    return ('nav_msgs/msg/Odometry', time, speed,
            lambda x: {'twist': {'twist': {'linear': {'x': x}}}})


def fitted(path, *options):
    done = carfollow('identify', path, *options, '--json', '--out', path.parent / 'fit')
    assert done.returncode == 0, done.stderr
    return strict_json(done.stdout)


@pytest.mark.slow
def test_advised_scale_flips_a_negative_speed(tmp_path):
    when, command, time, speed = car_drive()
    path = tmp_path / 'car.csv'
    np.savetxt(path, np.c_[when, command, -np.interp(when, time, speed)], delimiter=',',
               header='time,command,speed', comments='')
    refused = carfollow('identify', path, '--out', tmp_path / 'fit')
    assert refused.returncode == 2 and '--set ego_speed.scale=-1' in refused.stderr
    assert fitted(path, '--set', 'ego_speed.scale=-1')['gain'] == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_preset_names_the_topics_and_the_command_line_wins(tmp_path):
    when, command, time, speed = car_drive()
    bag = write_topics(tmp_path / 'bag', {
        '/cmd_accel': floats(when, command), '/doubled': floats(when, command * 2),
        '/car/state/vel_x': floats(time, speed)})
    found = fitted(bag, '--params', 'circles')
    assert found['lag_plus_delay'] == pytest.approx(0.6, abs=0.05)
    assert found['gain'] == pytest.approx(1, abs=0.05)
    assert fitted(bag, '--params', 'circles', '--command', '/doubled')['gain'] < 0.55
    refused = carfollow('identify', bag, '--params', 'circles', '--ego-speed', '/absent')
    assert refused.returncode == 2 and "no topic '/absent'" in refused.stderr


@pytest.mark.slow
def test_stacks_own_message_is_the_command_where_it_was_recorded(tmp_path):
    when, command, time, speed = car_drive()
    uncapped = {'/command/acceleration': floats(when, 2 * command), '/odom': odometry(time, speed)}
    sent = {'/vehicle/ulc/cmd': ('ds_dbw_msgs/msg/UlcCmd', when, 100 * command + 500,
                                 lambda value: {'cmd': value})}
    options = '--params', 'dataspeed', '--set', 'output.fields=["cmd = 100 * acceleration + 500"]'
    found = fitted(write_topics(tmp_path / 'both', {**uncapped, **sent}), *options)
    assert (found['gain'], found['bias']) == pytest.approx((1, 0), abs=0.2)
    found = fitted(write_topics(tmp_path / 'one', uncapped), *options)
    assert found['gain'] == pytest.approx(0.5, abs=0.05)
    assert any('/vehicle/ulc/cmd:cmd, which could not be read' in note for note in found['notes'])


@pytest.mark.slow
@pytest.mark.parametrize('preset, topic, kind, fields, sign', [
    ('scan_robot', '/cmd_vel', 'geometry_msgs/msg/Twist', lambda x: {'linear': {'x': x}}, 1),
    ('f1tenth', '/drive', 'ackermann_msgs/msg/AckermannDriveStamped',
     lambda speed: {'drive': {'speed': speed}}, -1)])
def test_speed_command_is_read_from_the_presets_output(tmp_path, preset, topic, kind, fields, sign):
    when, command, time, speed = robot(np.random.default_rng(0), rate=20)
    bag = write_topics(tmp_path / 'bag', {
        topic: (kind, when, command, fields), '/odom': odometry(time, sign * speed),
        '/command/acceleration': floats(when, np.gradient(command, when))})
    found = fitted(bag, '--params', preset, '--speed-command')
    assert found['lag_plus_delay'] == pytest.approx(0.45, abs=0.06)
