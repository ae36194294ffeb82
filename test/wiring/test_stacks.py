"""Each stack's preset in closed loop, against a stand-in vehicle with that stack's limits."""

import random

import numpy as np
import pytest
from bench import DT, Bench
from object_messages import pose, turned

from pedal_car import PedalCar

ROAD = 0.7  # rad by which the road is turned in the map
LENGTH = 4.4  # m, of the lead
ODOMETRY, BOOL, FLOAT = 'nav_msgs/Odometry', 'std_msgs/Bool', 'std_msgs/Float32'
CARLA, CONTROL = 'carla_msgs/CarlaEgoVehicleControl', 'autoware_control_msgs/Control'


class Lagged:
    """A car that takes an acceleration, with a dead time of 0.1 s and a lag of 0.5 s."""

    def __init__(self, speed):
        self.speed, self.acceleration, self.under_way = speed, 0.0, [0.0] * 5

    def step(self, command):
        self.under_way.append(command)
        self.acceleration += (self.under_way.pop(0) - self.acceleration) * DT / 0.5
        self.speed = max(self.speed + self.acceleration * DT, 0.0)


class Gated(Lagged):
    """Behind Autoware's stock command gate."""

    passed = 0.0

    def step(self, command):
        limit = np.interp(self.speed, [20, 30], [5, 4])  # in m/s^2, and in m/s^3
        self.passed += np.clip(np.clip(command, -limit, limit) - self.passed,
                               -limit * DT, limit * DT)
        super().step(self.passed)


class Road:
    """Where the car's base frame and the lead's rear are, along a straight road."""

    def __init__(self, bench, car, gap, lead):
        self.bench, self.car, self._lead, self._rng = bench, car, lead, random.Random(1)
        self.front = bench.settings.mount.front or 0.0
        self.place, self.rear, self.least = 100.0, 100.0 + self.front + gap, gap
        self.lead_speed = lead(0.0)

    @property
    def gap(self):
        return self.rear - self.place - self.front

    def noisy(self, value, deviation):
        return value and value + self._rng.gauss(0, deviation)

    def odometry(self, topic, child='base_link'):
        self.bench.send(topic, ODOMETRY, 'map', child_frame_id=child,
                        pose={'pose': pose(self.place, 0, ROAD)},
                        twist={'twist': {'linear': {'x': self.noisy(self.car.speed, 0.02)}}})

    def ranges(self):
        for topic, value in (('lead/range', self.noisy(self.gap, 0.1)),
                             ('lead/range_rate', self.noisy(self.lead_speed - self.car.speed, .05)),
                             ('ego/speed', self.noisy(self.car.speed, 0.02))):
            self.bench.send(topic, 'std_msgs/Float64', data=value)

    def move(self, *command):
        self.car.step(*command)
        self.lead_speed = self._lead(self.bench.now)
        self.place += self.car.speed * DT
        self.rear += self.lead_speed * DT
        self.least = min(self.least, self.gap)


def braking(speed, rate, start=6.0):
    return lambda time: max(speed - rate * max(time - start, 0.0), 0.0)


def autoware(preset, gap, lead, seconds=25, act=lambda bench: None):
    bench = Bench(preset)
    road = Road(bench, Gated(bench.pilot.controller.parameters.set_speed), gap, lead)
    while bench.now < seconds:
        act(bench)
        road.odometry('/localization/kinematic_state')
        if bench.every(0.1):
            road.ranges()
            bench.send(bench.settings.objects.topic, 'autoware_perception_msgs/TrackedObjects',
                       'map', objects=[{
                           'object_id': {'uuid': [7] * 16},
                           'shape': {'dimensions': {'x': LENGTH, 'y': 1.8}}, 'kinematics': {
                               'pose_with_covariance': {'pose': pose(
                                   road.noisy(road.rear + LENGTH / 2, 0.1), 0, ROAD)},
                               'twist_with_covariance': {'twist': {'linear': {
                                   'x': road.noisy(road.lead_speed, 0.05)}}}}}])
        bench.send('/control/trajectory_follower/control_cmd_in', CONTROL,
                   lateral={'steering_tire_angle': 0.125},
                   longitudinal={'velocity': 25.0, 'acceleration': 0.5})
        road.move(bench.step().longitudinal.acceleration)
    return road


@pytest.mark.slow
@pytest.mark.parametrize('preset', ['autoware', 'autoware_objects'])
@pytest.mark.parametrize('gap, lead', [(90, lambda _: 0.0), (45, braking(20, 6)),
                                       (45, braking(20, 2))])
def test_autoware_stops_behind_its_gate(preset, gap, lead):
    road = autoware(preset, gap, lead, 30)
    assert road.least > 2 and road.gap < 7 and road.car.speed == 0
    assert road.bench.sent.lateral.steering_tire_angle == 0.125


def test_autoware_gets_its_followers_command_back_when_the_node_lets_go():
    def act(bench):
        bench.keep(bench.pipeline.update({}, enabled=bench.now < 1))
        assert not bench.sent or bench.now < 1.1 or bench.sent.longitudinal.acceleration == 0.5

    assert autoware('autoware_objects', 200, lambda _: 20.0, 2, act).bench.command is None


@pytest.mark.parametrize('lists_itself', [False, True])
@pytest.mark.parametrize('gap, lead', [(110, lambda _: 0.0), (42, braking(25, 4))])
def test_carla_stops_behind_a_car_in_the_map(lists_itself, gap, lead):
    bench = Bench('carla_objects', {'set_speed': 25.0})
    road = Road(bench, PedalCar(25.0), gap, lead)
    while bench.now < 25:
        if bench.every(0.06):
            road.odometry('/carla/ego_vehicle/odometry', 'ego_vehicle')
            cars = [(road.rear + LENGTH / 2, road.lead_speed), (road.place, road.car.speed)]
            bench.send('/carla/ego_vehicle/objects', 'derived_object_msgs/ObjectArray', 'map',
                       objects=[{'id': number, 'pose': pose(place, 0, ROAD),
                                 'twist': {'linear': turned(speed, 0, ROAD)},
                                 'shape': {'type': 1, 'dimensions': [LENGTH, 1.9, 1.5]}}
                                for number, (place, speed) in enumerate(cars[:1 + lists_itself])])
            bench.send('/carla/ego_vehicle/vehicle_control_cmd_in', CARLA, throttle=1.0, steer=0.25)
        sent = bench.step()
        road.move(sent.throttle, sent.brake)
        if bench.now == 0.3:  # from its velocity, long before its positions would tell
            assert bench.command.terms.tracked_speed == pytest.approx(lead(0), abs=0.3)
    assert road.least > 3 and road.gap < 7 and road.car.speed == 0 and sent.steer == 0.25


@pytest.mark.parametrize('preset', ['carla', 'carla_objects'])
def test_carla_runs_on_simulated_time(preset):
    assert Bench(preset).values['use_sim_time'] is True


def test_dataspeed_drives_only_with_input_and_while_the_kit_is_enabled():
    bench, driven = Bench('dataspeed'), {}
    road = Road(bench, Lagged(20.0), 36, braking(20, 3, start=12))
    while bench.now < 28:
        enabled = not 5 < bench.now < 7  # the driver overrides it, and enables it again
        if bench.every(0.06):
            bench.send('/vehicle/dbw_enabled', BOOL, data=enabled)
        if bench.now > 2:
            road.ranges()
        sent = bench.step()
        road.move(sent.cmd if sent.enable and enabled else 0.0)
        driven[bench.now] = sent.enable
    assert [driven[time] for time in (0.02, 1.9, 2.1, 5.2, 6.9, 7.2)] == [0, 0, 1, 0, 0, 1]
    assert road.least > 3.5 and road.gap < 7 and road.car.speed == 0


def test_complete_car_is_engaged_tapped_out_and_resumed_and_never_loses_its_steering():
    bench, pedals, modes = Bench('complete_car'), {}, {}
    road = Road(bench, PedalCar(20.0), 40, braking(20, 3, start=16))
    bench.send('driver/set_speed_kmh', FLOAT, data=79.2)
    while bench.now < 32:
        now = bench.now
        road.odometry('odom')
        if bench.every(0.06):
            bench.send('radar/tracks', 'radar_msgs/RadarTracks', 'radar', tracks=[{
                'position': {'x': road.noisy(road.gap + 0.1, 0.1)},
                'velocity': {'x': road.noisy(road.lead_speed - road.car.speed, 0.05)}}])
        bench.send('driver/brake', BOOL, data=6 < now < 6.3)
        bench.send('driver/resume', BOOL, data=1 < now < 1.2 or 8 < now < 8.2)
        bench.send('driver/accelerator', FLOAT, data=0.3 * (10 < now < 11))
        bench.send('vehicle/steering_in', CARLA, steer=0.25)
        sent = bench.step()
        assert sent.steer == 0.25
        road.move(sent.throttle, sent.brake)
        pedals[now], modes[now] = sent.throttle + sent.brake, bench.pilot.driver.state
    assert [modes[time] for time in (0.5, 2, 7, 9)] == [
        'standby', 'engaged', 'cancelled', 'engaged']
    assert [pedals[time] > 0 for time in (0.5, 2, 7, 9, 10.5)] == [0, 1, 0, 1, 0]
    assert bench.pilot.controller.parameters.set_speed == pytest.approx(22, abs=0.01)
    assert road.least > 3.5 and road.gap < 7 and road.car.speed == 0 and not bench.takeovers
