"""A replay does with a bag what the node would do with its messages."""

import numpy as np
import pytest
from object_messages import STORE, link, make, message, odometry, transforms
from rosbags.rosbag2 import Writer

from carfollow_ros.errors import InputError

from drives import csv_text, replay
from helpers import carfollow, rows

FLOAT64, BOOL = 'std_msgs/msg/Float64', 'std_msgs/msg/Bool'
TIMES = [step / 20 for step in range(200)]
DRIVER = ['start_engaged=false', 'driver_brake.topic=brake', 'driver_resume.topic=resume']


def bag(path, **topics):
    """Write a steady drive at 20 Hz. A topic is a function of time, whose `None` is silence."""
    topics = {'lead__range': lambda t: 60.0, 'ego__speed': lambda t: 20.0, **topics}
    with Writer(path, version=8) as writer:
        connections = {}
        for time in TIMES:
            for name, give in topics.items():
                sent = give(time) if give else None
                if isinstance(sent, (bool, float)):
                    sent = make(BOOL if isinstance(sent, bool) else FLOAT64, {'data': sent})
                if sent is None:
                    continue
                if name not in connections:
                    connections[name] = writer.add_connection(
                        f'/{name.replace("__", "/")}', sent.__msgtype__, typestore=STORE)
                writer.write(connections[name], round((1000 + time) * 1e9),
                             STORE.serialize_cdr(sent, sent.__msgtype__))
    return path


def at(result, seconds):
    return int(np.searchsorted(result.trace['time'], seconds))


@pytest.mark.parametrize('law', ['paper', 'linear'])
@pytest.mark.parametrize('source, closed_loop', [('bag', False), ('bag', True), ('a.csv', False)])
def test_printed_law_brakes_for_a_silent_radar(tmp_path, law, source, closed_loop):
    bag(tmp_path / 'bag', lead__range=lambda t: 60.0 if t < 3 else None)
    (tmp_path / 'a.csv').write_text(csv_text('time,range,speed', lambda t, g, r, v: (
        t, 60 if t < 3 else '', v)))
    result = replay(tmp_path / source, assignments=[f'law={law}'], closed_loop=closed_loop)
    assert result.trace['command'][at(result, 2)] >= 0 and result.trace['command'][-1] == -2
    assert [takeover.kind for takeover in result.takeovers] == ['lead_range: silent']


@pytest.mark.slow
def test_simulation_of_a_printed_law_replays_bare_and_says_so(tmp_path):
    carfollow('run', 'radar_silent', '--law', 'paper', '--engine', 'direct', '--record', '--out',
              tmp_path)
    result = replay(tmp_path / 'bag', baseline=str(tmp_path / 'trace.csv'), tolerance=0)
    assert not result.divergence and not result.takeovers and 'as printed' in ' '.join(result.notes)
    assert replay(tmp_path / 'bag', assignments=['law=linear']).takeovers


@pytest.mark.parametrize('scenario', ['busy_bend', 'slow_for_bends', 'bare_detections'])
@pytest.mark.slow
def test_recorded_traffic_replays_with_no_options(tmp_path, scenario):
    carfollow('run', scenario, '--engine', 'direct', '--record', '--set', 'duration=14', '--out',
              tmp_path)
    recorded = [float(row['command']) for row in rows(tmp_path / 'trace.csv')]
    assert replay(tmp_path / 'bag').trace['command'].tolist() == recorded
    as_before = ['objects.topic=objects', 'yaw_rate.topic=ego/yaw_rate'] * (scenario == 'busy_bend')
    assert replay(tmp_path / 'bag', assignments=as_before).trace['command'].tolist() == recorded


def test_driver_and_dial_are_followed(tmp_path):
    path = bag(tmp_path / 'bag', brake=lambda t: 5 <= t < 6, resume=lambda t: t in (1, 7),
               dial=lambda t: 10.0 if t == 8 else None)
    result = replay(path, assignments=[*DRIVER, 'set_speed_input.topic=dial'])
    assert [result.trace.modes[at(result, t)] for t in (0.5, 3, 6.5, 9.5)] == [
        'standby', 'follow', 'cancelled', 'follow']
    assert result.trace['command'][at(result, 6.5)] == 0 > result.trace['command'][-1]
    assert 'disengaged for 3.0 s' in ' '.join(result.notes)
    late = replay(path, assignments=DRIVER, start=3)
    assert late.trace.modes[0] == 'cruise' and late.trace.modes[at(late, 6.5)] == 'cancelled'
    assert 'cancelled' not in replay(path, assignments=DRIVER, closed_loop=True).trace.modes


def test_replay_that_never_engages_is_tested_as_if_engaged(tmp_path):
    idle = replay(bag(tmp_path / 'a', resume=lambda t: False), assignments=DRIVER)
    assert 'Warning: the driver never engaged it' in ' '.join(idle.notes)
    alone = replay(bag(tmp_path / 'b'), assignments=[*DRIVER, 'driver_brake.required=true'])
    assert alone.trace.modes[-1] == 'follow' and 'starts engaged' in ' '.join(alone.notes)
    assert idle.trace['command'].tolist() == alone.trace['command'].tolist()


def test_gap_is_measured_while_disengaged_and_a_brake_with_no_resume_warns(tmp_path):
    def seen(time):
        return message('geometry_msgs/msg/PoseArray', '', time,
                       poses=[{'position': {'x': 50 - 4 * time}}])

    path = bag(tmp_path / 'a', lead__range=None, seen=seen, brake=lambda t: 1 <= t < 2)
    result = replay(path, assignments=DRIVER)
    assert result.trace.modes[-1] == 'cancelled' and result.metrics['min_gap'] < 11
    notes = ' '.join(result.notes)
    assert 'Warning: the bag holds no resume' in notes and 'most of the drive is not' in notes
    assert [event.start for event in result.events if event.kind == 'disengaged'] == [1]


def mode(name):
    return make('std_msgs/msg/String', {'data': name})


def test_recorded_mode_tells_of_hand_overs_that_the_bag_does_not_hold(tmp_path):
    path = bag(tmp_path / 'a', resume=lambda t: False,
               command__mode=lambda t: mode('disabled' if 3 <= t < 5 else 'follow'))
    result = replay(path, assignments=DRIVER)
    modes = [result.trace.modes[at(result, t)] for t in (2, 4, 7)]
    assert modes == ['follow', 'disabled', 'follow']


def test_closed_loop_takes_no_uneven_steps_from_the_node(tmp_path):
    uneven = bag(tmp_path / 'a', command__mode=lambda t: mode('follow') if t % 1 < 0.7 else None)
    plain = replay(bag(tmp_path / 'b'), closed_loop=True)
    assert replay(uneven, closed_loop=True).trace['gap'].tolist() == plain.trace['gap'].tolist()


@pytest.mark.parametrize('told, doubt', [
    (lambda t: mode('AUTO'), 'not this controller'),
    (lambda t: None if t % 1 else mode('follow'), '1 Hz'),
    (lambda t: mode('standby') if t < 2 else None, 'less than half')])
def test_mode_that_is_not_of_every_step_of_the_node_hides_no_cut_in(tmp_path, told, doubt):
    result = replay(bag(tmp_path / 'a', command__mode=told,
                        lead__range=lambda t: 12 - 8 * (t - 5.1) if 5.1 < t < 5.9 else 60.0))
    assert result.metrics['min_command'] < -4 and doubt in ' '.join(result.notes)


def test_mode_from_before_the_first_input_starts_no_closed_loop(tmp_path):
    path = bag(tmp_path / 'a', command__mode=lambda t: mode('fault' if t < 2 else 'follow'),
               command__acceleration=lambda t: 0.0, lead__range=lambda t: 60.0 if t > 2 else None,
               ego__speed=lambda t: 20.0 if t > 2 else None)
    assert not replay(path, closed_loop=True).takeovers


def test_thinned_commands_do_not_set_the_steps(tmp_path):
    path = bag(tmp_path / 'a', command__mode=lambda t: mode('follow'),
               command__acceleration=lambda t: None if t % 1 else 0.0)
    assert len(replay(path).trace) == len(TIMES)


def test_hole_in_the_inputs_does_not_hide_what_the_node_left_out(tmp_path):
    path = bag(tmp_path / 'a', lead__range=lambda t: None if 1 < t < 4 else 60.0,
               ego__speed=lambda t: None if 1 < t < 4 else 20.0,
               command__mode=lambda t: None if t > 8 else mode('standby' if t > 7 else 'follow'))
    assert 'left out' in ' '.join(replay(path).notes)
    assert replay(path, assignments=['rate=50']).trace.modes[-1] == 'follow'


def test_long_wait_for_the_sensors_is_no_sign_that_the_vehicle_obeyed(tmp_path):
    path = bag(tmp_path / 'a', command__mode=lambda t: mode('fault' if t < 9.2 else 'follow'),
               command__acceleration=lambda t: -2.0,
               lead__range=lambda t: 60.0 if t > 9.2 else None,
               ego__speed=lambda t: 20.0 if t > 9.2 else None)
    notes = ' '.join(replay(path).notes)
    assert 'did not obey' in notes and 'taken to have obeyed' not in notes


def test_lead_keeps_its_speed_at_a_late_start(tmp_path):
    assert replay(bag(tmp_path / 'a'), start=3).trace['lead_speed'] == pytest.approx(20)


def test_request_of_another_vehicle_is_not_taken(tmp_path):
    path = bag(tmp_path / 'a', lead__range=None, ego__speed=None, one__lead__range=lambda t: 60.0,
               one__ego__speed=lambda t: 20.0, two__wish=lambda t: make('geometry_msgs/msg/Twist'))
    result = replay(path, assignments=['output.twist=Twist', 'output.request=wish'])
    assert result.trace.outputs['speed'][-1] > 20


def test_command_message_that_does_not_fit_the_bags_type_stops_no_replay(tmp_path):
    kind = 'ackermann_msgs/msg/AckermannDrive'
    result = replay(bag(tmp_path / 'a', wish=lambda t: make(kind)), assignments=[
        f'output.command_type={kind}', 'output.command_topic=drive', 'output.request=wish',
        'output.fields=["velocity = speed"]'])
    assert not result.trace.outputs and 'Warning: the request on /wish' in ' '.join(result.notes)


def test_request_caps_the_stacks_command_which_is_in_the_trace(tmp_path):
    def request(time):
        return make('geometry_msgs/msg/Twist', {'linear': {'x': 15.0}}) if time < 5 else None

    options = ['output.twist=Twist', 'output.request=wish']
    result = replay(bag(tmp_path / 'a', wish=request), assignments=options)
    assert result.trace.outputs['speed'][[at(result, 4), -1]].tolist() == [15, 0]
    free = replay(bag(tmp_path / 'b'), assignments=options)
    assert free.trace.outputs['speed'][-1] > 20 and 'no request on wish' in ' '.join(free.notes)
    wrong = replay(bag(tmp_path / 'c', wish=lambda t: 1.0), assignments=options)
    assert 'Warning: /wish carries std_msgs/msg/Float64' in ' '.join(wrong.notes)


def test_reversing_of_a_robot_that_did_not_obey_is_no_fault_of_its_speed(tmp_path):
    path = bag(tmp_path / 'a', lead__range=lambda t: 5.0,
               ego__speed=lambda t: -0.12 + 0.001 * (t % 0.2))
    result = replay(path, params='scan_robot', names={'lead_range': 'lead/range',
                                                      'ego_speed': 'ego/speed'})
    assert not any('opposes' in reason for reason in result.trace.reasons)


@pytest.mark.parametrize('closed_loop', [False, True])
def test_messages_whose_stamps_have_stopped_are_dropped(tmp_path, closed_loop):
    path = bag(tmp_path / 'a', ego__speed=lambda t: odometry(min(t, 4), speed=20 + 0.01 * (t % 1)))
    result = replay(path, closed_loop=closed_loop)
    assert [takeover.kind for takeover in result.takeovers] == ['ego_speed: silent']
    assert not result.trace.sampled('ego_speed')[at(result, 4.1):].any()
    assert 'Warning: 119 messages on /ego/speed are dropped' in ' '.join(result.notes)
    assert not replay(path, assignments=['stamps=ignore'], closed_loop=closed_loop).takeovers


def test_steps_of_a_node_that_ran_for_a_part_of_the_bag_come_with_a_warning(tmp_path):
    path = bag(tmp_path / 'a', command__mode=lambda t: mode('follow') if t < 6 else None)
    result = replay(path)
    assert len(result.trace) == 120 and 'left out 3.9 s' in ' '.join(result.notes)
    assert len(replay(path, assignments=['rate=50']).trace) == 498


def test_tf_in_a_namespace_names_the_remap_for_the_node(tmp_path):
    def seen(time):
        return message('geometry_msgs/msg/PoseArray', 'radar', time,
                       poses=[{'position': {'x': 50.0}}])

    path = bag(tmp_path / 'a', lead__range=None, ego__speed=None, one__odom=odometry,
               one__seen=seen,
               one__tf_static=lambda t: transforms(link('base_link', 'radar', (3, 0, 0))))
    options = ['mount.from_tf=true', 'mount.front=3']
    assert 'remap /tf_static:=/one/tf_static' in ' '.join(replay(path, assignments=options).notes)
    with pytest.raises(InputError, match='/tf:=tf'):
        replay(bag(tmp_path / 'b', lead__range=None, ego__speed=None, odom=odometry, seen=seen),
               assignments=options)
