"""Unknown is not clear; and doubt that cannot matter changes nothing."""

import cmath
import math
import random

import pytest

from carfollow_ros import Controller, Detection
from carfollow_ros.vehicle.plant import Plant, Vehicle

from helpers import run
from street import BUS, DT, Drive, Thing, each, on_circle, ramp, within


def round_a_curve(radius, gap, speed, seconds, lead=lambda time: 0.0, path=0, noise=0.0,
                  yaw=lambda time, true: true, listed=lambda step: True, bent=0.0):
    """Return the least gap, the hardest braking and the last speed."""
    rng, controller = random.Random(1), Controller(set_speed=30)
    plant, least, hardest = Plant(Vehicle(lag=0.5, delay=0.1), speed, DT), gap, 0.0
    for step in range(round(seconds / DT)):
        time, before = step * DT, plant.position
        if listed(step):
            seen = Detection(*on_circle(radius, gap),
                             lead(time) * math.cos(gap / radius) - plant.speed, 1.8)
            lane = [(x, y + rng.gauss(0, noise) + bent * (x / max(path, 1)) ** 2)
                    for x, y in (on_circle(radius, along) for along in range(0, path + 1, 4))]
            command = controller.step_objects(time, [seen] * (gap < 190), plant.speed,
                                              yaw(time, plant.speed / radius), lane)
        else:
            command = controller.step(time, gap, lead(time) - plant.speed, plant.speed)
        plant.advance(command.acceleration)
        gap += lead(time) * DT - (plant.position - before)
        least, hardest = min(least, gap), max(hardest, -plant.acceleration)
    return least, hardest, plant.speed


@pytest.mark.parametrize('path, noise, yaw', [
    (20, 0, True), (40, 0, True), (80, 0, True), (20, 0.05, True), (80, 0.03, True),
    (20, 0, False), (60, 0, False)])
def test_short_path_goes_on_along_its_curvature(path, noise, yaw):
    least, hardest, _ = round_a_curve(-350, 300, 28, 22, path=path, noise=noise,
                                      yaw=lambda _, true: true if yaw else None)
    assert 4 < least < 6 and hardest < (3.8 if yaw else 5)


@pytest.mark.parametrize('bent', [0.3, -0.7])
@pytest.mark.parametrize('path', [12, 32])
def test_short_path_that_ends_a_little_off_hides_nothing(path, bent):
    assert (round_a_curve(300, 250, 22, 22, path=path, bent=bent)
            == pytest.approx(round_a_curve(300, 250, 22, 22), abs=0.2))


@pytest.mark.parametrize('path', [15, 20])
def test_short_path_shows_a_curve_before_the_yaw_rate_does(path):
    result = run(duration=14, initial={'speed': 22}, controller={'set_speed': 22},
                 vehicle={'lag': 0.4, 'delay': 0.1, 'min_acceleration': -9},
                 traffic={'curvature': [[150, 0], [151, 0.004]], 'sensor': {'path': path},
                          'cars': [{'name': 'standing', 'gap': 190}]})
    assert result.summary()['min_gap'] > 1


@pytest.mark.parametrize('path', [10, 15])
def test_short_path_without_a_yaw_rate_passes_a_car_that_stands_outside_the_curve(path):
    result = run(duration=8, initial={'speed': 22}, controller={'set_speed': 22},
                 traffic={'curvature': [[0, 0.004]],
                          'sensor': {'path': path, 'has_yaw_rate': False},
                          'cars': [{'name': 'standing', 'gap': 120, 'side': -3.5}]})
    assert result.summary()['min_command'] > -1


@pytest.mark.parametrize('gap', [190, 200, 210])
def test_path_without_a_yaw_rate_holds_a_standing_car_at_a_curves_exit(gap):
    result = run(duration=14, initial={'speed': 21}, controller={'set_speed': 21},
                 vehicle={'lag': 0.5, 'delay': 0.2, 'min_acceleration': -6},
                 traffic={'curvature': [[150, 0.004], [178, 0]],
                          'sensor': {'path': 80, 'has_yaw_rate': False},
                          'cars': [{'name': 'standing', 'gap': gap}]})
    trace = result.trace
    braking_begins = (trace['command'] < -2).argmax()
    assert result.summary()['min_gap'] > 1.5
    assert trace['command'][braking_begins:][trace['speed'][braking_begins:] > 10].max() < -1


@pytest.mark.parametrize('side, way', [
    (0, lambda here: [(0, 0), (170 - here, 0), (190 - here, 4), (205 - here, 15)]),
    (0.3, lambda _: [(0, 0), *((x, 0.3) for x in range(10, 90, 10))])], ids=['far bend', 'kink'])
def test_path_that_feigns_a_turn_hides_no_standing_car(side, way):
    controller, plant = Controller(set_speed=20), Plant(Vehicle(lag=0.4, delay=0.1), 20, DT)
    for step in range(round(20 / DT)):
        here = plant.position
        found = [Detection(150 - here, side, -plant.speed, 1.8)]
        command = controller.step_objects(step * DT, found, plant.speed, None, way(here))
        plant.advance(command.acceleration)
        assert not command.takeover
    assert 4 < 150 - plant.position < 6


@pytest.mark.parametrize('straight', [0, 60], ids=['steady', 'ending'])
def test_person_who_crosses_in_a_curve_is_braked_for_with_no_yaw_rate(straight):
    radius = 150
    lane = [on_circle(radius, along) for along in range(0, 76, 4)]
    end, onwards = complex(*lane[-1]), cmath.exp(72j / radius)
    lane += [(z.real, z.imag) for z in (end + onwards * n for n in range(4, straight, 4))]
    controller, plant = Controller(set_speed=14), Plant(Vehicle(lag=0.4, delay=0.1), 14, DT)
    for step in range(round(7 / DT)):
        left, side = 70 - plant.position, 1.4 * (step * DT - 5)
        place = 1j * radius + cmath.rect(radius - side, left / radius - math.pi / 2)
        seen = Detection(place.real, place.imag, -plant.speed, 0.5)
        plant.advance(controller.step_objects(step * DT, [seen], plant.speed, None,
                                              lane).acceleration)
        assert abs(side) > 1.2 or left > 1


def test_speed_that_decays_towards_zero_gives_a_finite_command_on_a_path():
    controller = Controller()
    for step in range(1500):
        command = controller.step_objects(step / 20, [Detection(5, 0, 0)], 0.6 ** step, None,
                                          [(0, 0), (5, 0), (10, 1)])
        assert math.isfinite(command.acceleration)


def test_noise_in_short_paths_without_a_yaw_rate_is_averaged():
    """Each path alone would point at a car in the next lane in half of the passes."""
    def alarms(rng):
        controller = Controller(set_speed=22, max_disturbance=0)
        return any(controller.step_objects(
            step / 10, [Detection(160 - 2.2 * step, 3.5 + rng.gauss(0, 0.1), -22, 1.8)], 22, None,
            [(x, rng.gauss(0, 0.02)) for x in range(11)]).takeover for step in range(70))

    assert sum(alarms(random.Random(seed)) for seed in range(60)) < 9


@pytest.mark.parametrize('at', [0, 0.02, 3])
@pytest.mark.parametrize('wild', [0.2, -5])
def test_one_wild_yaw_rate_changes_nothing(wild, at):
    calm = round_a_curve(900, 95, 15, 16)
    spoilt = round_a_curve(900, 95, 15, 16,
                           yaw=lambda time, true: true + wild * (abs(time - at) < 0.01))
    assert spoilt == pytest.approx(calm, abs=0.1)


@pytest.mark.parametrize('period', [1, 100])
def test_ranges_and_lists_may_take_turns_in_a_curve(period):
    lead = ramp((2, 10), (10, 20))
    turns = round_a_curve(140, 15, 10, 14, lead, listed=lambda step: step // period % 2 == 0)
    assert turns == pytest.approx(round_a_curve(140, 15, 10, 14, lead), abs=0.3)


@pytest.mark.parametrize('told', [{}, {'min_acceleration': -4, 'actuator_lag': 0.7}])
@pytest.mark.parametrize('reach', [25, 70])
def test_sensor_range_caps_the_speed_so_that_a_stop_is_ordinary(reach, told):
    drive = Drive([Thing(450)], 5, 70, set_speed=35, sensor_range=reach, spoil=within(reach),
                  **told)
    assert drive.is_uneventful(5) and 'sensor_range' in drive.reasons and drive.speed[-1] == 0
    assert drive.speed.max() > 0.6 * math.sqrt(2 * 3.5 * (reach - 5))


@pytest.mark.parametrize('gain', [0.82, 0.87])
def test_sensor_range_allows_for_a_load(gain):
    drive = Drive([Thing(900)], 5, 60, set_speed=35, sensor_range=150, spoil=within(150),
                  vehicle={'gain': gain}, **BUS)
    assert drive.is_uneventful(3.8) and drive.speed[-1] == 0


def test_sensor_range_within_the_standstill_gap_is_refused():
    with pytest.raises(ValueError, match='sensor_range must be above standstill_gap'):
        Controller(sensor_range=4)


@pytest.mark.parametrize('speed, gap', [(10, 15), (14, 24), (22, 48)])
def test_clean_range_with_no_rate_brakes_in_time(speed, gap):
    controller, plant = Controller(set_speed=speed), Plant(Vehicle(lag=0.3, delay=0.1), speed, DT)
    for step in range(500):
        left = gap + 4 * speed - plant.position
        seen = None if step % 5 else left if step >= 200 else math.inf
        plant.advance(controller.step(step * DT, seen, None, plant.speed).acceleration)
    assert plant.speed == 0 and left > 0.4


@pytest.mark.parametrize('pace', [1.4, -2.2, 3])
@pytest.mark.parametrize('speed', [8, 17])
def test_person_who_crosses_in_plain_view_is_not_expected_to_give_way(speed, pace):
    person = Thing(5 * speed, 0, lambda time: pace * (time - 5), 0.6)
    drive = Drive([person], speed, 14)
    assert drive.gap.min() > 1 and drive.speed[-1] > 3


@pytest.mark.parametrize('width', [0.6, 1.1, None])
def test_person_who_runs_out_late_is_braked_for_whatever_the_width(width):
    def told(time, given):
        found = given.found and [seen._replace(width=width) for seen in given.found if time > 3]
        return given._replace(found=found)

    drive = Drive([Thing(70, 0, lambda time: 2.2 * (time - 5), 0.6)], 14, 8, spoil=told)
    assert drive.gap.min() > 0.5


@pytest.mark.parametrize('speed', [8, 14])
def test_person_of_unknown_width_who_stops_at_the_kerb_is_no_emergency(speed):
    person = Thing(6 * speed, 0, lambda time: min(1.4 * (time - 6), -2), 0.5)
    drive = Drive([person], speed, 9, spoil=each(lambda _, __, seen: seen._replace(width=None)))
    assert drive.is_uneventful(3.6)


@pytest.mark.parametrize('radius, speed', [(15, 6), (30, 8)])
def test_person_who_crosses_from_the_outside_of_our_turn_is_braked_for(radius, speed):
    """The bumper swings inwards about as fast as the person walks, who then seems to stand."""
    nose, pace = 3.7, 1.4
    centre = complex(-nose, radius)  # of the turn, which is about the rear axle
    lane = [centre - centre * cmath.exp(1j * along / radius) for along in range(0, 32, 2)]
    controller, plant = Controller(set_speed=speed), Plant(Vehicle(lag=0.4, delay=0.1), speed, DT)
    for step in range(round(7 / DT)):
        time, left = step * DT, 4 * speed - plant.position
        side = pace * (time - 4)
        outwards = -centre / abs(centre) * cmath.exp(1j * left / radius)
        person = centre + (abs(centre) - side) * outwards
        seen = Detection(person.real, person.imag, -pace * outwards.real - plant.speed, 0.5)
        plant.advance(controller.step_objects(time, [seen], plant.speed, plant.speed / radius,
                                              [(z.real, z.imag) for z in lane]).acceleration)
        assert abs(side) > 1.2 or left > 3


def test_what_stands_inside_our_turn_is_not_taken_for_a_person_who_crosses():
    controller, radius, nose = Controller(set_speed=6, max_disturbance=0), 22, 3.7
    for step in range(30):
        turned = 6 / radius * step / 10  # about the rear axle, which is `nose` behind the bumper
        post = cmath.rect(radius - 2.4, 20 / radius - math.pi / 2 - turned) + complex(-nose, radius)
        seen = Detection(post.real, post.imag, -6 + 6 / radius * post.imag)
        assert not controller.step_objects(step / 10, [seen], 6, 6 / radius).takeover


def test_flicker_beyond_a_certain_lead_changes_nothing():
    rng, speeds = random.Random(1), ramp((2, 10), (10, 20))

    def flicker(_, given):
        return given._replace(found=given.found and [
            d for d in given.found if not d.identity or rng.random() < 0.3])

    alone = Drive([Thing(20, speeds)], 10, 14, set_speed=25)
    queue = Drive([Thing(20 + 22 * k, speeds) for k in range(5)], 10, 14, set_speed=25,
                  spoil=flicker)
    assert queue.speed == pytest.approx(alone.speed, abs=0.3)


def test_range_that_hops_between_two_reflectors_does_not_contradict_its_rate():
    controller = Controller(set_speed=15, max_disturbance=0)
    for step in range(400):
        gap = 30 + 2.4 * (step // 10 % 2) + 0.01 * math.sin(step)
        assert not controller.step(step / 20, gap, 0.02 * math.cos(step), 15).fault


def test_lead_is_the_car_dead_ahead_and_not_a_far_one_that_may_be_in_the_lane():
    controller = Controller(max_disturbance=0)
    for step in range(60):
        found = [Detection(35 + 2.6 * step / 20, 0.3, 2.6), Detection(80, 1.9, 0.0)]
        command = controller.step_objects(step / 20, found, 12, 0.0)
    assert command.terms.tracked_range == pytest.approx(found[0].x, abs=0.3)
    assert controller.scene().lead.x == found[0].x


def test_lead_is_the_likeliest_car_while_none_is_likely():
    controller = Controller(max_disturbance=0)
    for step in range(60):
        found = [Detection(150 - step / 20, 2.4, -1), Detection(170 - step / 20, 2.0, -1)]
        command = controller.step_objects(step / 20, found, 20, 0.0)
    assert len([thing for thing in controller.scene().objects if thing.in_path]) == 2
    assert not any(thing.in_path for thing in controller.scene(0.5).objects)
    assert command.terms.tracked_range == pytest.approx(found[1].x, abs=0.5)


@pytest.mark.parametrize('offset', [0.2, 0.35, 0.6])
def test_offset_in_the_range_rate_leaves_the_vehicle_standing(offset):
    drive = Drive([Thing(5)], 0, 40, set_speed=10, ranged=True,
                  spoil=each(lambda _, __, d: d._replace(vx=d.vx + offset)))
    assert drive.gap.min() > 4 and not drive.speed[round(10 / DT):].any()
