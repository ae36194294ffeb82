"""Shadow mode, the warning for a driver, and the bounds that nothing overrules."""

import math
import random

import pytest
from bench import DT, Bench, find_type
from room import Robot, along, hallway

from carfollow_ros.errors import InputError
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import split

TWIST, FLOAT, BOOL = 'geometry_msgs/Twist', 'std_msgs/Float64', 'std_msgs/Bool'
STOP = {'stop_input.topic': 'stop', 'stop_input.type': BOOL}
RELAY = {'output.twist': 'Twist', 'output.request': 'in', 'output.when_disengaged': 'relay',
         'start_engaged': False, **STOP}
BY_ACCELERATION = {**RELAY, 'output.twist': 'none', 'output.command_topic': 'drive',
                   'output.command_type': TWIST, 'output.fields': ['linear.x = acceleration']}


class Car:
    """Obeys `command/acceleration` with a lag, unless it is given a driver's own."""

    def __init__(self, speed=15.0, gap=math.inf, lead=0.0, slope=0.0, **values):
        law, settings, _ = split(values)
        self.warnings = []
        self.pipeline = Pipeline(law, settings, Host(find_type, self.warnings.append))
        self.pilot, self.rng = self.pipeline.pilot, random.Random(1)
        self.speed, self.gap, self.lead, self.slope = speed, gap, lead, slope
        self.now, self.effort, self.sent = 0.0, -slope, {}

    def send(self, topic, value):
        message = find_type(self.pipeline.feeds[topic].kind)()
        message.data = value
        self.pipeline.receive(topic, message, self.now)

    def drive(self, seconds, driver=None, speedometer=None, **inputs):
        """Return each step's messages."""
        steps, gauss = [], self.rng.gauss
        for _ in range(round(seconds / DT)):
            self.send('lead/range', self.gap + gauss(0, 0.1))
            self.send('lead/range_rate', self.lead - self.speed + gauss(0, 0.05))
            self.send('ego/speed', speedometer or (self.speed and self.speed + gauss(0, 0.02)))
            for topic, value in inputs.items():
                self.send(topic, value)
            self.now += DT
            self.sent = {topic.removeprefix('command/'): getattr(message, 'data', message)
                         for topic, message in self.pipeline.step(self.now)}
            steps.append(self.sent)
            wanted = self.sent['acceleration'] if driver is None else driver
            self.effort += (wanted - self.effort) * DT / 0.5
            self.speed = max(self.speed + (self.effort + self.slope) * DT, 0.0)
            self.gap += (self.lead - self.speed) * DT
        return steps


@pytest.mark.parametrize('law', ['road', 'paper'])
@pytest.mark.parametrize('wild', [655.35, 60.0, -40.0])
def test_torque_and_speed_command_go_by_the_believed_speed(law, wild):
    car = Car(law=law, set_speed=15.0, **{'output.torque': True, 'output.twist': 'Twist'})
    car.drive(2)
    body = car.pipeline.settings.vehicle
    most_resistance = body.desired_force(0.0, 15.5, 0.0)
    for sent in car.drive(2, speedometer=wild):
        most = body.desired_force(sent['acceleration'], 0.0, 0.0) + most_resistance
        assert sent['torque'] < body.torque(most)
    assert sent['takeover'] and sent['torque'] < 0
    assert law == 'paper' or sent['cmd_vel'].linear.x == pytest.approx(car.speed, abs=1.5)


def test_shadow_works_on_through_the_drivers_pedals_and_winds_nothing_up():
    car = Car(shadow=True, start_engaged=False, set_speed=25.0, **{
        'driver_brake.topic': 'brake', 'driver_accelerator.topic': 'pedal'})
    steps = car.drive(30, driver=0.0, brake=1.0, pedal=1.0)
    assert {sent['mode'] for sent in steps[10:]} == {'cruise'}
    assert steps[-1]['acceleration'] == pytest.approx(steps[250]['acceleration'], abs=0.1)
    assert 0.5 < steps[-1]['acceleration'] <= 2.0


def test_shadow_of_a_driver_who_waits_or_reverses_finds_no_fault_with_the_vehicle():
    car = Car(speed=0.0, shadow=True)
    waiting = car.drive(40, driver=0.0)
    assert min(sent['acceleration'] for sent in waiting[100:]) > 0
    reversing = [car.drive(DT, driver=0.0, speedometer=-0.01 * step)[0] for step in range(1, 200)]
    assert not any(sent['takeover'] or sent['reason'] for sent in waiting[10:] + reversing)


def test_shadow_takes_driving_on_for_a_resume():
    car = Car(speed=0.0, gap=6.0, shadow=True)
    car.drive(3, driver=0.0)
    car.gap = math.inf
    assert 'resume' in car.drive(10, driver=0.0)[-1]['reason']
    assert car.drive(6, driver=0.5)[-1]['reason'] == ''


@pytest.mark.parametrize('topic, published', [
    ('cmd_vel', 'shadow/cmd_vel'), ('/vehicle/ulc/cmd', 'shadow/vehicle/ulc/cmd'),
    ('~/command', 'shadow/command')])
def test_every_kind_of_name_goes_under_shadow(topic, published):
    assert split({'shadow': True})[1].published_as(topic) == published


@pytest.mark.parametrize('state', [{'start_engaged': False}, {'enabled': False}])
def test_driver_who_holds_the_speed_is_warned_while_there_is_room_to_stop(state):
    car = Car(speed=20.0, gap=200.0, **state)
    while not car.drive(DT, driver=0.0)[0]['warning']:
        assert car.gap > 0
    reaction, braking = 1.2, 6.0
    assert 20 * reaction + 20 ** 2 / (2 * braking) < car.gap < 110
    assert 'acceleration' not in car.sent and not car.sent['takeover']


def test_driver_who_brakes_in_good_time_is_not_warned():
    car = Car(speed=20.0, gap=120.0, start_engaged=False)
    steps = car.drive(12, driver=-2.0)
    assert car.speed == 0 and 5 < car.gap < 15 and not any(sent['warning'] for sent in steps)


def test_looking_on_leaves_no_trace_in_the_commands_after_engaging():
    watched, fresh = Car(gap=60.0, lead=10.0, start_engaged=False), Car()
    watched.drive(3, driver=-1.0)
    watched.drive(0.6, driver=0.0, speedometer=math.nan)
    watched.pilot.resume()
    for name in ('speed', 'gap', 'lead', 'effort', 'now'):
        setattr(fresh, name, getattr(watched, name))
    fresh.rng.setstate(watched.rng.getstate())
    assert ([sent['acceleration'] for sent in watched.drive(2)]
            == [sent['acceleration'] for sent in fresh.drive(2)])


@pytest.mark.slow
@pytest.mark.parametrize('seed', range(6))
def test_no_dial_lead_or_set_speed_passes_the_limit_and_lifting_it_restores_the_dial(seed):
    rng = random.Random(seed)
    limit = rng.uniform(3, 12)
    car = Car(speed=0.0, gap=rng.uniform(10, 60), lead=rng.uniform(15, 30), speed_limit=limit,
              style=rng.choice(['standard', 'smooth']), **{'set_speed_input.topic': 'dial'})
    for _ in range(25):
        car.drive(1, dial=rng.uniform(13, 40))
        assert car.speed < limit + 0.3
    assert car.speed > limit - 0.3
    car.drive(1, dial=14.0)
    car.pipeline.update({'speed_limit': math.inf}, True)
    car.drive(20)
    assert car.speed == pytest.approx(14, abs=0.3)


def test_dial_that_overrules_a_given_set_speed_says_so_once_for_each():
    car = Car(set_speed=5.0, **{'set_speed_input.topic': 'dial'})
    car.drive(0.1, dial=25.0)
    car.drive(0.1, dial=20.0)
    assert len(car.warnings) == 1 and 'now 25 m/s, not 5; speed_limit' in car.warnings[0]
    car.pipeline.update({'set_speed': 7.0, 'speed_limit': 9.0}, True)
    car.drive(0.1, dial=20.0)
    assert len(car.warnings) == 2 and 'not 7, but speed_limit holds it to 9' in car.warnings[1]


@pytest.mark.parametrize('law', ['road', 'paper'])
def test_stop_input_stops_in_the_distance_of_fault_braking_and_only_false_ends_it(law):
    car = Car(gap=500.0, law=law, set_speed=15.0, **STOP, **{'driver_accelerator.topic': 'pedal'})
    car.drive(1)
    start, speed = car.gap, car.speed
    steps = car.drive(DT, stop=True) + car.drive(20, pedal=1.0)
    assert start - car.gap == pytest.approx(speed ** 2 / (2 * 2.0) + speed * 0.5, rel=0.05)
    assert car.speed == 0 and car.pilot.engaged and car.sent['mode'] == 'hold'
    assert all('stop_input' in sent['reason'] and not sent['takeover'] for sent in steps)
    car.drive(5, stop=False)
    assert car.speed > 2 and not car.sent['reason']


@pytest.mark.parametrize('slope', [1.5, -1.5])
def test_stop_input_also_carries_a_slope(slope):
    car = Car(slope=slope, set_speed=15.0, **STOP)
    car.drive(15)
    car.drive(10, stop=True)
    assert car.speed == 0 and car.sent['acceleration'] < -3


def test_stop_outlasts_a_tap_on_the_brake_which_then_disengages():
    car = Car(**STOP, **{'driver_brake.topic': 'brake'})
    car.drive(1, stop=True)
    car.drive(0.2, brake=1.0)
    assert car.drive(10, brake=0.0)[-1]['mode'] == 'hold' and car.speed == 0
    assert car.drive(0.1, driver=0.0, stop=False)[-1]['mode'] == 'cancelled'
    assert 'stops nothing' in car.drive(0.1, driver=0.0, stop=True)[-1]['reason']


@pytest.mark.parametrize('steering_only', [True, False])
def test_stop_takes_command_of_a_relay_in_standby_also_downhill(steering_only):
    car = Car(speed=4.0, slope=2.1, **BY_ACCELERATION, **{'output.steering_only': steering_only})
    car.drive(1, driver=-2.1)
    steps = car.drive(10, stop=True)
    assert car.speed == 0 and all('drive' in sent and sent['reason'] for sent in steps)


def test_driver_is_told_when_no_warning_can_come():
    car = Car(gap=math.nan, start_engaged=False)
    assert 'no collision warning, as lead_range' in car.drive(1, driver=0.0)[-1]['reason']


def test_stop_input_leaves_the_law_its_emergency():
    car = Car(speed=20.0, gap=55.0, **STOP)
    steps = car.drive(8, stop=True)
    assert car.gap > 1 and any(sent['takeover'] for sent in steps)


def relay(bench, speed=0.0, turn=0.0, side=0.0, stop=False, gap=math.inf, measured=0.0):
    bench.send('stop', BOOL, data=stop)
    bench.send('lead/range', FLOAT, data=gap)
    bench.send('ego/speed', FLOAT, data=measured)
    bench.send('in', TWIST, linear={'x': speed, 'y': side}, angular={'z': turn})
    sent = bench.step()
    return sent.linear.x, sent.angular.z, sent.linear.y


@pytest.mark.parametrize('engaged', [True, False])
def test_bounds_hold_for_requests_that_the_law_has_no_part_in(engaged):
    bench = Bench(values={**RELAY, 'start_engaged': engaged, 'speed_limit': 0.5,
                          'output.keep_curvature': True})
    assert relay(bench, speed=-2.0, turn=1.0) == (-0.5, 0.25, 0)
    assert relay(bench, side=3.0, turn=1.0) == pytest.approx((0, 1 / 6, 0.5))
    assert relay(bench, speed=2.0)[0] <= 0.5
    assert relay(bench, speed=-3.0, side=4.0, turn=1.0) == pytest.approx((-0.3, 0.1, 0.4))
    for request in ({'speed': -2.0, 'turn': 1.0}, {'turn': 1.0, 'side': 0.3}, {'speed': 2.0}):
        assert relay(bench, **request, stop=True) == (0, 0, 0)


@pytest.mark.parametrize('engaged', [True, False])
@pytest.mark.parametrize('keep_curvature, turn', [(True, 0.1), (False, 1.0)])
def test_speed_limit_keeps_the_direction_of_a_request(engaged, keep_curvature, turn):
    bench = Bench(values={**RELAY, 'start_engaged': engaged, 'speed_limit': 0.5, 'stop_speed': 0.05,
                          'output.keep_curvature': keep_curvature})
    sent = (0.0, 0.0, 0.0)
    for _ in range(150):
        sent = relay(bench, speed=3.0, side=4.0, turn=1.0, measured=sent[0])
        assert math.hypot(sent[0], sent[2]) < 0.5001
    assert sent == pytest.approx((0.3, turn, 0.4))


@pytest.mark.parametrize('keep_curvature', [True, False])
def test_fault_stops_sideways_travel_but_leaves_a_way_to_back_out(keep_curvature):
    bench = Bench(values={**RELAY, 'start_engaged': True, 'output.keep_curvature': keep_curvature})
    assert relay(bench, side=0.4, turn=0.3) == (0, 0.3, 0.4)
    while not bench.command.takeover:
        relay(bench, side=0.4, gap=math.nan)
    for speed in (0.0, 0.1, -0.1):
        assert relay(bench, speed, side=0.4, turn=0.3, gap=math.nan) == (0, 0, 0)
    assert relay(bench, speed=-0.2, turn=0.3, gap=math.nan) == (-0.2, 0.3, 0)


def test_relayed_acceleration_ends_at_the_limit_but_its_braking_passes():
    bench = Bench(values={**BY_ACCELERATION, 'speed_limit': 5.0})
    for speed, asked, expected in ((4.9, 1.0, 1.0), (5.1, 1.0, 0.0), (5.2, -3.0, -3.0)):
        bench.send('ego/speed', FLOAT, data=speed)
        bench.step()
        bench.send('in', TWIST, linear={'x': asked})
        assert bench.sent.linear.x == expected


def test_node_that_ends_while_it_relays_stops_the_base():
    bench = Bench(values=RELAY)
    assert relay(bench, 1.0, 0.5) == (1, 0.5, 0)
    bench.keep(bench.pipeline.shut_down())
    assert (bench.sent.linear.x, bench.sent.angular.z) == (0, 0)


def test_idle_robot_is_sent_nothing_while_a_joystick_drives_it_until_a_request_or_a_stop():
    bench = Bench(values={**RELAY, 'start_engaged': True, 'output.idle_timeout': 1.0})
    relay(bench)
    last = 0.0
    while bench.now < 6:
        bench.sent = None
        bench.send('lead/range', FLOAT, data=math.inf)
        bench.send('ego/speed', FLOAT, data=max(bench.now - 3, 0.0))
        last = bench.now if bench.step() else last
    assert last == pytest.approx(0.5 + 1.0, abs=2 * DT)
    assert bench.command.reason == 'the request on in has been silent for over 0.5 s'
    bench.send('stop', BOOL, data=True)
    assert bench.step()
    assert relay(bench, turn=1.0)[1] == 1.0


def test_disabled_kit_is_named_as_such():
    _, settings, _ = split(load_parameters('dataspeed'))
    driver = settings.driver()
    driver.take('driver_cancel', 0.0, settings.driver_cancel.threshold)
    assert 'kit is disabled' in driver.reason and 'pressed' not in driver.reason


class SluggishRobot(Robot):
    band = 0.25

    def command(self, wish):
        speed, turn = super().command(wish)
        return (speed if abs(speed) >= self.band else 0.0), turn


def test_base_that_ignores_slow_commands_drives_up_to_a_wall():
    robot = SluggishRobot(along((5, -1), (5, 1))).drive(14, lambda robot: (0.6, 0.0))
    assert 0.4 < 5 - 0.2 - robot.x < 0.7 and robot.speed < 0.01 and not robot.bench.takeovers


@pytest.mark.parametrize('least, most, words', [
    (0.02, 4.0, None), (0.7, 4.0, 'set standstill_gap to'), (0.02, 1.5, 'set sensor_range to 1.5')])
def test_sonar_whose_limits_do_not_suit_the_robot_is_named(least, most, words):
    bench = Bench('small_robot')
    bench.send('range', 'sensor_msgs/Range', range=1.0, min_range=least, max_range=most)
    found = bench.pipeline.problems('lead_range')
    assert words in found[0] if words else not found


def test_wider_dead_band_is_named_with_a_remedy_that_works():
    for values, problems in (({}, 1), ({'output.dead_band': 0.6}, 0)):
        robot = SluggishRobot(hallway(2), values=values)
        robot.band = 0.6
        robot.drive(3, lambda robot: (1.0, 0.0))
        found = robot.bench.pipeline.relays[0].problems()
        assert ['output.dead_band' in text for text in found] == [True] * problems
    assert robot.speed == pytest.approx(1.0, abs=0.05)


@pytest.mark.parametrize('values, words', [
    ({'output.idle_timeout': 1.0}, 'no request'),
    ({'shadow': True, 'trigger': 'lockstep'}, 'wait for ever'),
    ({'stop_input.required': True}, 'stop_input.topic is missing')])
def test_setting_that_cannot_work_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        split(values)
