"""Who is in command, and what a planner's request can and cannot do to the law."""

import math

import pytest
from bench import DT, Bench, find_type

from carfollow_ros.errors import InputError
from carfollow_ros.wiring.inputs.driver import Event, next_state
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import split

TWIST, FLOAT, BOOL = 'geometry_msgs/Twist', 'std_msgs/Float64', 'std_msgs/Bool'
CAR = {'output.command_topic': 'drive', 'output.command_type': TWIST, 'output.request': 'in',
       'output.fields': ['linear.x = acceleration', 'linear.y = speed'], 'time_headway': 1.5,
       'driver_brake.topic': 'brake', 'driver_brake.type': BOOL}


@pytest.mark.parametrize('state, free, blocked', [  # after resume, cancel, enable and disable
    ('engaged', 'engaged cancelled engaged disabled', 'engaged cancelled engaged disabled'),
    ('standby', 'engaged standby engaged disabled', 'standby standby standby disabled'),
    ('cancelled', 'engaged cancelled engaged disabled', 'cancelled cancelled cancelled disabled'),
    ('disabled', 'disabled disabled engaged disabled', 'disabled disabled cancelled disabled')])
def test_each_event_leads_to_its_state(state, free, blocked):
    for is_blocked, expected in enumerate((free, blocked)):
        events = Event.RESUME, Event.CANCEL, Event.ENABLE, Event.DISABLE
        assert [next_state(state, event, is_blocked) for event in events] == expected.split()


def step(bench, gap=math.inf, rate=0.0, speed=15.0, brake=False, ask=(1.0, 30.0)):
    for topic, value in (('lead/range', gap), ('lead/range_rate', rate), ('ego/speed', speed)):
        bench.send(topic, FLOAT, data=value)
    if brake is not None:
        bench.send('brake', BOOL, data=brake)
    if ask:
        bench.send('in', TWIST, linear={'x': ask[0], 'y': ask[1]}, angular={'z': 0.25})
    return bench.step()


@pytest.mark.parametrize('values, expected', [
    ({}, (0, 0, 0)), ({'output.when_disengaged': 'relay'}, (1, 30, 0.25)),
    ({'output.when_disengaged': 'relay', 'output.steering_only': True}, (0, 0, 0.25))])
def test_what_goes_out_after_a_tap_on_the_brake(values, expected):
    bench = Bench(values={**CAR, **values})
    for brake in (False, False, True, False):
        sent = step(bench, brake=brake)
        assert sent.angular.z or not values
    assert (sent.linear.x, sent.linear.y, sent.angular.z) == expected and bench.command is None


def test_node_that_starts_disengaged_sends_nothing_until_a_resume():
    bench = Bench(values={**CAR, 'start_engaged': False})
    assert step(bench) is None and 'resume' in bench.pilot.driver.reason
    assert bench.pilot.resume() and step(bench).linear.y == pytest.approx(15)


def test_resume_button_that_is_down_from_the_start_or_stays_down_engages_nothing():
    bench = Bench(values={**CAR, 'start_engaged': False, 'driver_resume.topic': 'resume',
                          'driver_resume.type': BOOL})
    for pressed, brake, state in ((True, False, 'standby'), (False, False, 'standby'),
                                  (True, False, 'engaged'), (None, True, 'cancelled'),
                                  (None, False, 'cancelled'), (True, False, 'cancelled')):
        for _ in range(40):
            if pressed is not None:
                bench.send('resume', BOOL, data=pressed)
            step(bench, brake=brake)
        assert bench.pilot.driver.state == state


def test_brake_tap_takes_our_braking_back_although_the_steering_node_is_dead():
    bench = Bench(values={**CAR, 'output.when_disengaged': 'relay', 'output.steering_only': True})
    assert step(bench, ask=None).linear.x < 0 and step(bench, brake=True, ask=None).linear.x == 0


@pytest.mark.parametrize('ask, expected', [((-1.5, 30.0), -1.5), (None, -2.0)])
def test_law_adds_nothing_to_a_requests_braking_nor_to_that_for_a_dead_one(ask, expected):
    bench, speed, effort, least = Bench(values=CAR), 20.0, 0.0, 0.0
    while bench.now < 5:
        command = step(bench, speed=speed, ask=ask if bench.now > 1 else (0.0, 30.0)).linear.x
        effort += (command - effort) * DT / 0.5
        speed, least = speed + effort * DT, min(least, command)
    assert least == pytest.approx(expected, abs=0.1)


def test_coasting_to_rest_after_reversing_is_no_rolling_back():
    bench = Bench(values=CAR)
    while bench.now < 9:
        speed = -min(max(bench.now - 1, 0), max(4 - 0.5 * bench.now, 0), 2.0)
        step(bench, speed=speed, ask=(0.0, -2.0 if bench.now < 4 else 0.0))
    assert not bench.takeovers


def test_required_brake_topic_that_stalls_is_a_fault_or_refuses_a_resume():
    bench = Bench(values={**CAR, 'driver_brake.required': True})
    for brake in [False] * 5 + [None] * 30:
        sent = step(bench, brake=brake)
    assert bench.command.takeover and 'driver_brake' in bench.command.fault and sent.linear.x < 0
    for brake in [True] + [None] * 50:
        step(bench, brake=brake)
    assert not bench.pilot.resume() and 'driver_brake' in bench.pilot.driver.reason
    step(bench)
    assert bench.pilot.resume()


def follow(ask, slope=0.0):
    """The lead brakes from 10 s on. Return when the car does, the least gap, and the bench."""
    bench, gap, speed, effort, braked, least = Bench(values=CAR), 28.0, 15.0, slope, 99.0, 99.0
    while bench.now < 20:
        lead, wish = min(max(45 - 3 * bench.now, 0.0), 15.0), ask(bench.now, speed)
        command = step(bench, gap, lead - speed, speed,
                       ask=wish and (wish[0] + slope, wish[1])).linear.x
        effort += (command - effort) * DT / 0.5
        speed = max(speed + (effort - slope) * DT, 0.0)
        least = min(least, gap := gap + (lead - speed) * DT)
        braked = min(braked, bench.now if bench.now > 10 and command < slope - 0.3 else 99)
    return braked, least, bench


def pace(time, speed):
    wanted = 25.0 if time < 6 else 14.5
    return min(0.8 * (wanted - speed), 1.0), wanted


@pytest.mark.parametrize('slope', [0.5, 1.0, -0.5])
def test_request_that_sets_the_pace_on_a_slope_does_not_delay_the_braking(slope):
    assert follow(pace, slope)[0] == pytest.approx(follow(pace)[0], abs=0.2)


def test_request_to_reverse_passes_only_once_the_car_has_stopped():
    _, least, bench = follow(lambda time, speed: pace(time, speed) if time < 10 else (0.0, -1.0))
    assert least > 4 and bench.sent.linear.y == -1


def test_request_that_dies_asks_the_driver_of_a_car_to_take_over_but_just_stops_a_robot():
    bench = follow(lambda time, speed: pace(time, speed) if time < 3 else None)[2]
    assert bench.command.takeover and 'output.request' in bench.command.fault
    robot = Bench(values={'output.twist': 'Twist', 'output.request': 'in'})
    for ask in [(15.0, 0.0)] * 5 + [None] * 50:
        sent = step(robot, ask=ask)
    assert sent.linear.x == 0 and not robot.takeovers


@pytest.mark.parametrize('values, words', [
    ({'output.when_disengaged': 'relay'}, 'no request'),
    ({'driver_brake.required': True}, 'driver_brake.topic is missing'),
    ({'mount.from_tf': True}, 'needs mount.front')])
def test_setting_that_would_do_nothing_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        split(values)


def test_pipeline_of_a_preset_stands_until_it_has_heard_anything():
    pipeline = Pipeline.from_file('scan_robot', Host(find_type))
    assert pipeline.feeds.keys() == {'scan', 'odom', 'cmd_vel_in'}
    sent = dict(pipeline.step(0.0))
    assert sent['cmd_vel'].linear.x == 0 and sent['command/mode'].data == 'hold'
