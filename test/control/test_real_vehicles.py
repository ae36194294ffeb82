"""Weak engines, gear shifts, slow brakes, loads, a speedometer's floor, and ice."""

import itertools
import math
import random

import numpy as np
import pytest

from carfollow_ros import Controller
from carfollow_ros.control.ego.grip import FADING, Grip
from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.ego.skid import Skid
from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.ego.unanswered import Unanswered
from carfollow_ros.vehicle.drivetrain import Shortcomings

from street import DT, Drive, Thing, appears, ramp

LORRY = {'actuator_lag': 0.7, 'actuator_delay': 0.25, 'min_acceleration': -5}
HILL_HOLDER = {'rolls_back': False}


def falls_silent(at):
    return lambda time, given: given._replace(found=None) if time > at else given


def ice(friction, start, end):
    """Make an `answer` that lays ice between two places."""
    def answer(plant, command):
        on_ice = start < plant.position < end
        plant.drivetrain._values = Shortcomings(friction=friction if on_ice else 1.0)
        return command

    return answer


def gains(engine, brakes):
    return lambda _, command: command * (engine if command > 0 else brakes)


def test_weak_engine_is_not_counted_as_braking():
    lead = Thing(28, ramp((0, 15), (6, 20), (8.8, 0)))
    drive = Drive([lead], 15, 16, set_speed=30, vehicle={'power': 8, 'min_acceleration': -5},
                  **LORRY)
    assert drive.gap.min() > 2 and drive.speed[-1] == 0


@pytest.mark.parametrize('power', [5, 9, 25])
def test_weak_engine_winds_nothing_up_and_says_so(power):
    drive = Drive([], 8, 70, set_speed=22, vehicle={'power': power}, **LORRY)
    assert drive.speed.max() < 22.2 and drive.speed[-1] > 21.8
    assert max(command.terms.integral for command in drive.commands) < 0.6
    assert (drive.reasons == {'full_power'} and not len(drive.takeovers)) or power == 25


@pytest.mark.slow
@pytest.mark.parametrize('seconds', [8, 21, 40])
def test_lorry_at_full_power_on_a_climb_brakes_as_soon_as_a_strong_one(seconds):
    def braking(power):
        road = {'grade': ramp((20, 0), (60, 0.04)), 'vehicle': {'power': power}, **LORRY}
        before = Drive([], 20, seconds, set_speed=22, **road)
        speed = before.speed[-1]
        queue = Thing(before.position[-1] + 1.5 * speed + speed * speed / 3 + 5)
        drive = Drive([queue], 20, seconds + 25, set_speed=22, spoil=appears(seconds), **road)
        assert drive.is_uneventful(2.2) and drive.gap.min() > 4.5
        return drive.time[(drive.time > seconds) & (drive.acceleration < -1)][0]

    assert braking(7) < braking(100) + 0.2


def test_lorry_does_not_overshoot_beyond_a_crest():
    hill = ramp((20, 0), (60, 0.04), (400, 0.04), (440, 0))
    drive = Drive([], 20, 70, grade=hill, vehicle={'power': 7}, **LORRY)
    assert drive.speed.min() < 19 and drive.speed.max() < 20.3


@pytest.mark.parametrize('grade', [0.05, 0.15])
def test_strong_engine_on_a_climb_is_not_taken_for_a_weak_one(grade):
    drive = Drive([], 20, 30, grade=ramp((50, 0), (150, grade)))
    assert drive.speed.min() > 20 - 20 * grade and drive.speed[-1] > 19.9 and not drive.reasons


@pytest.mark.parametrize('shift', [0.4, 1.2])
def test_gear_shift_brings_no_lurch(shift):
    drive = Drive([], 0, 35, set_speed=16, vehicle={'shift_time': shift, 'power': 25})
    assert drive.acceleration.max() < 1.7 and 15.8 < drive.speed.max() < 16.2


@pytest.mark.parametrize('grade', [-0.05, 0, 0.08])
@pytest.mark.parametrize('release', [1, 3])
def test_slow_release_brings_no_lurch(release, grade):
    drive = Drive([Thing(5, ramp((2, 0), (12, 8)))], 0, 25, set_speed=12, grade=grade,
                  vehicle={'release_time': release, **HILL_HOLDER})
    assert drive.is_uneventful(1.5) and drive.acceleration.max() < 2.2 and drive.speed[-1] > 7


def test_steep_hill_is_climbed_after_a_very_slow_release():
    drive = Drive([], 0, 25, set_speed=15, grade=0.17, vehicle={'release_time': 5, **HILL_HOLDER})
    assert drive.speed[-1] > 10 and not len(drive.takeovers)


def test_start_that_keeps_failing_waits_for_resume_and_then_succeeds():
    steps = itertools.count()

    def parking_brake(_, command):
        return command if next(steps) * DT > 59 else -3.0

    drive = Drive([], 0, 85, set_speed=3, answer=parking_brake, resume_at=60)
    waiting = drive.commands[round(59.9 / DT)]
    assert waiting.takeover and not drive.last.takeover
    assert waiting.reason_record.needs_resume and 'resume' in waiting.reason
    assert not drive.speed[:round(60 / DT)].any() and drive.speed[-1] == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize('set_speed, release, grade, floor', [
    (0.5, 3, 0, 0), (1, 2.5, 0.1, 0), (2, 3, 0.1, 0.8), (1, 0, 0.12, 0.5), (4.5, 4, 0.05, 0.3),
    (3, 0, 0.18, 0.3)])
def test_low_set_speed_outlasts_slow_brakes_and_a_climb(set_speed, release, grade, floor):
    drive = Drive([], 0, 20, set_speed=set_speed, grade=grade, floor=floor,
                  vehicle={'release_time': release, **HILL_HOLDER})
    assert drive.speed[-1] == pytest.approx(set_speed, abs=0.1) and not len(drive.takeovers)
    assert drive.speed.max() < set_speed + 0.7


@pytest.mark.parametrize('things', [[], [Thing(5, ramp((2, 0), (3, 0.7)))]], ids=['clear', 'lead'])
def test_set_speed_at_the_floor_does_not_pass_for_reached_at_rest(things):
    drive = Drive(things, 0, 30, set_speed=0.5, grade=0.12, floor=0.5, vehicle={'release_time': 2})
    assert drive.rollback < 1 and drive.position[-1] > 7 and not len(drive.takeovers)


def test_start_that_may_have_broken_the_set_speed_is_not_repeated_unasked():
    drive = Drive([], 0, 40, set_speed=2, spoil=lambda _, given: given._replace(speed=0.0))
    assert drive.takeovers[0] < 7 and drive.last.reason_record.needs_resume
    assert not drive.speed[round(15 / DT):].any()


def test_dead_speedometer_does_not_defeat_the_sensors_range():
    drive = Drive([], 0, 60, set_speed=30, sensor_range=30,
                  spoil=lambda _, given: given._replace(speed=0.0))
    assert drive.speed.max() < 11.5 and drive.last.takeover


def test_resume_with_a_dead_speedometer_still_stops_for_a_lead():
    drive = Drive([Thing(35)], 0, 50, set_speed=1, resume_at=20, ranged=True,
                  spoil=lambda _, given: given._replace(speed=0.0))
    assert drive.gap.min() > 2 and drive.takeovers[-1] > 20 and drive.speed[-1] == 0


@pytest.mark.parametrize('set_speed, max_disturbance', [(1, 2.2), (1, 0.7), (13, 2.2)])
def test_dead_speedometer_causes_no_runaway_even_after_resume(set_speed, max_disturbance):
    drive = Drive([], 0, 100, set_speed=set_speed, max_disturbance=max_disturbance, resume_at=80,
                  spoil=lambda _, given: given._replace(speed=0.0))
    assert drive.commands[round(79.9 / DT)].reason_record.needs_resume
    assert drive.speed[round(80 / DT):].max() > 0.5 * set_speed
    assert drive.speed.max() < max(set_speed, 4 * max_disturbance) + 1


@pytest.mark.parametrize('start', [0, 3], ids=['from rest', 'slowing'])
@pytest.mark.parametrize('pace, floor', [(0.4, 0.6), (0.7, 0.9), (0.6, 1.3)])
def test_crawl_under_the_speedometers_floor_is_steady(start, pace, floor):
    lead = Thing(5 + 1.5 * start, ramp((3, start), (8, pace)))
    drive = Drive([lead], start, 45, set_speed=10, floor=floor, vehicle=HILL_HOLDER)
    assert np.abs(drive.acceleration).max() < 0.9 and 4 < drive.gap.min() < drive.gap[-1] < 8.5
    assert drive.speed[round(15 / DT):].min() > 0.5 * pace


@pytest.mark.parametrize('pace', [0.45, 0.5, 0.6])
@pytest.mark.parametrize('gain', [0.9, 1.1])
def test_crawl_uphill_under_the_floor_hardly_rolls_back(pace, gain):
    lead = Thing(6, ramp((3, 0), (3.5, pace), (29.5, pace), (30, 0)))
    drive = Drive([lead], 0, 40, set_speed=12, floor=1.4, grade=0.05, every=2, ranged=True,
                  vehicle={'gain': gain})
    assert drive.rollback < 0.7 and drive.gap.min() > 2.5 and not len(drive.takeovers)


@pytest.mark.parametrize('set_speed, grade, floor', [(1.4, 0.03, 0.5), (2.8, 0.08, 0.5),
                                                     (4.2, 0.12, 0.5), (14, 0.12, 0.8)])
def test_first_start_on_a_climb_under_the_floor_succeeds(set_speed, grade, floor):
    drive = Drive([Thing(14)], 0, 25, set_speed=set_speed, grade=grade, floor=floor, ranged=True,
                  actuator_lag=0.4)
    assert drive.rollback < 1.3 and not len(drive.takeovers) and 4 < drive.gap[-1] < 7


def test_crawl_uphill_under_the_floor_is_no_dead_speedometer():
    drive = Drive([Thing(5, ramp((3, 0), (5, 0.3)))], 0, 40, set_speed=15, floor=1.5, grade=0.05)
    assert not len(drive.takeovers) and 3.5 < drive.gap.min() < drive.gap[-1] < 10


@pytest.mark.parametrize('floor, grade', [(2.5, -0.17), (1.2, -0.14), (1.2, -0.12)])
def test_hold_brakes_harder_if_the_gap_closes_under_the_floor(floor, grade):
    drive = Drive([Thing(6)], 0, 40, set_speed=15, floor=floor, grade=grade, vehicle={'gain': 0.8})
    assert drive.gap.min() > 2 and drive.speed[-1] == 0


def test_fault_stops_the_vehicle_on_a_descent_with_faded_brakes():
    drive = Drive([], 20, 45, grade=ramp((110, 0), (150, -0.13)), spoil=falls_silent(3),
                  answer=gains(1, 0.3))
    assert drive.speed[round(35 / DT)] == 0


@pytest.mark.parametrize('gain', [0.75, 1])
@pytest.mark.parametrize('descent', [0.08, 0.18])
def test_fault_stops_the_vehicle_on_a_descent_that_comes_later(descent, gain):
    drive = Drive([], 22, 28, grade=ramp((110, 0), (150, -descent)), spoil=falls_silent(3),
                  vehicle={'gain': gain})
    assert not drive.speed[round(22 / DT):].any() and drive.braking < 3.5


@pytest.mark.parametrize('style', ['standard', 'smooth'])
def test_laden_vehicle_keeps_its_gap_on_a_steep_descent(style):
    drive = Drive([Thing(20, 12)], 12, 25, time_headway=1.25, set_speed=20, style=style,
                  grade=ramp((0, 0), (60, -0.2)), vehicle={'gain': 0.7})
    assert drive.is_uneventful(2) and drive.gap.min() > 11


@pytest.mark.parametrize('friction', [0.15, 0.3])
@pytest.mark.parametrize('speed', [9, 18, 30])
def test_brakes_stay_on_while_the_abs_works(speed, friction):
    grip = 9.81 * friction
    obstacle = Thing(min(speed * speed / (2 * 4.5), 170) + 2 * speed)  # an emergency at once
    drive = Drive([obstacle], speed, 2 + 0.8 * speed / grip, spoil=appears(2),
                  vehicle={'friction': friction})
    before_contact = (drive.time > 3.2) & (np.minimum.accumulate(drive.gap) > 1)
    assert drive.acceleration[before_contact] == pytest.approx(-grip, abs=0.01)
    assert not any(c.fault for c, counts in zip(drive.commands, before_contact) if counts)


@pytest.mark.parametrize('seed', [1, 4])
def test_vehicle_drives_on_at_once_after_a_stop_on_ice(seed):
    drive = Drive([Thing(190, ramp((26, 0), (36, 10)))], 22, 32, ranged=True, time_headway=1.8,
                  vehicle={'friction': 0.17}, seed=seed)
    assert drive.gap.min() > 0.5 and drive.speed[round(25 / DT)] == 0 and drive.speed[-1] > 1


def test_dry_descent_after_an_icy_crest_is_learnt_at_once():
    drive = Drive([], 18, 25, grade=ramp((80, 0), (100, -0.16)), spoil=falls_silent(2),
                  vehicle={'friction': 1.0}, answer=ice(0.1, 50, 95))
    assert drive.speed[-1] == 0 and drive.position[-1] < 220


def test_descent_that_is_withdrawn_at_rest_is_not_added_up():
    p, unanswered = Controller().parameters, Unanswered()
    ego = Ego(p, 0.0)
    ego.effort = -p.hold_braking
    unanswered.step(p, DT, ego, 4.5, p.set_speed, False)  # what the brakes lacked on ice
    for _ in range(round(30 / DT)):
        unanswered.step(p, DT, ego, 0.0, p.set_speed, False)
    assert not ego.stalled and not ego.hidden_speed


def test_skid_raises_a_takeover_long_before_the_need_would():
    drive = Drive([Thing(125)], 19, 8, vehicle={'friction': 0.14})
    skids = drive.time[drive.acceleration < -1.37][0]
    assert skids < drive.takeovers[0] < skids + 0.8 and 'weak_brakes' in drive.reasons


def test_faded_brakes_raise_a_takeover_with_no_skid():
    drive = Drive([Thing(150)], 25, 7, vehicle={'min_acceleration': -1.5})
    assert drive.takeovers[0] < 4 and 'weak_brakes' in drive.reasons


@pytest.mark.parametrize('start, length', [(50, 15), (55, 8)])
def test_descent_that_begins_while_a_laden_vehicle_brakes_is_no_weak_brakes(start, length):
    drive = Drive([Thing(75)], 12.5, 25, grade=ramp((start, 0), (start + length, -0.18)),
                  floor=0.5, answer=gains(0.75, 0.75))
    assert not len(drive.takeovers) and drive.acceleration.min() > -4 and drive.gap.min() > 3.5


@pytest.mark.parametrize('speed, gap', [(22, 150), (20, 120)])
def test_brakes_that_give_two_fifths_do_not_pass_for_a_descent(speed, gap):
    assert Drive([Thing(gap)], speed, 20, answer=gains(1, 0.4), ranged=True).gap.min() > 2


def test_descent_that_passed_for_weak_brakes_is_kept_for_the_hold():
    p, grip, meter, slope = Controller().parameters, Grip(), Meter(), Slope()
    grip.state, grip.limit, meter.effort, slope.learnt = FADING, 0.5, -3.0, 1.9
    grip.step(p, DT, 0.0, -3.0, 1.0, meter, Skid(), slope)
    assert grip.state != FADING and slope.learnt == 1.9


def test_faded_brakes_keep_their_reserve_behind_a_lead_that_slows_gently():
    drive = Drive([Thing(30, ramp((8, 15.5), (20, 0)))], 15.5, 26, set_speed=18, time_headway=1.6,
                  grade=-0.015, answer=gains(1, 0.38), ranged=True, **LORRY)
    assert drive.gap.min() > 1.5


def test_brakes_that_have_faded_on_a_long_descent_are_recognised():
    drive = Drive([Thing(400)], 22, 28, grade=-0.08, answer=gains(1, 0.35))
    assert drive.gap.min() > 1 and 'weak_brakes' in drive.reasons


@pytest.mark.parametrize('descent, brakes', [(0.12, 0.2), (0.06, 0.1), (0.02, 0)])
def test_runaway_on_a_clear_road_raises_one_lasting_takeover(descent, brakes):
    drive = Drive([], 20, 25, grade=ramp((50, 0), (100, -descent)), answer=gains(1, brakes))
    first = round(drive.takeovers[0] / DT)
    assert drive.speed[first] < 24.5 and drive.last.reason_record.code == 'weak_brakes'
    assert all(command.takeover for command in drive.commands[first:])


def test_runaway_ends_with_the_descent():
    drive = Drive([], 20, 50, grade=ramp((50, 0), (100, -0.12), (350, -0.12), (400, 0)),
                  answer=gains(1, 0.2))
    assert len(drive.takeovers) and not drive.last.takeover and abs(drive.speed[-1] - 20) < 0.5


@pytest.mark.parametrize('descent, brakes', [(0.25, 1), (0.2, 0.7), (0.06, 0.3)])
def test_brakes_that_hold_the_set_speed_on_a_descent_are_no_runaway(descent, brakes):
    drive = Drive([], 20, 25, grade=ramp((50, 0), (100, -descent)), answer=gains(1, brakes))
    assert not len(drive.takeovers) and abs(drive.speed[-1] - 20) < 0.5


def test_strong_engine_earns_the_brakes_no_credit():
    lead = Thing(15, ramp((2, 10), (14, 24), (22, 24), (25.3, 0)))
    drive = Drive([lead], 10, 30, set_speed=30, time_headway=1, answer=gains(1.3, 0.8),
                  min_acceleration=-9)
    assert drive.gap.min() > 0.5


@pytest.mark.parametrize('ripple', [0.2, 0.4])
def test_rough_road_under_braking_is_no_skid(ripple):
    def cobbles(time, given):
        return given._replace(speed=given.speed + ripple * math.sin(69 * time) * (7 < time < 8))

    assert Drive([Thing(35, ramp((5, 20), (10, 14)))], 20, 14, spoil=cobbles).is_uneventful(1.6)


@pytest.mark.parametrize('braking', [2, 5])
def test_end_of_an_icy_patch_brings_no_slam_and_no_fault(braking):
    drive = Drive([Thing(42.5, ramp((5, 25), (5 + 25 / braking, 0)))], 25, 22, set_speed=27,
                  vehicle={'friction': 1.0}, answer=ice(0.12, 160, 185))
    assert 'weak_brakes' in drive.reasons and not any(c.fault for c in drive.commands)
    assert drive.gap.min() > 1.5 and drive.braking < 1.8 * braking


@pytest.mark.parametrize('noise, step', [(0.15, 0), (0, 0.28), (0.05, 0.28)])
def test_poor_speedometer_is_no_skid(noise, step):
    rng = random.Random(1)

    def poor(_, given):
        speed = given.speed and given.speed + rng.gauss(0, noise)
        return given._replace(speed=round(speed / step) * step if step else speed)

    drive = Drive([Thing(38, ramp((6, 22), (15, 3)))], 22, 22, spoil=poor)
    assert drive.is_uneventful(3.5)


def test_one_dip_of_the_speed_under_braking_is_no_skid():
    def pothole(time, given):
        return given._replace(speed=given.speed * (0.85 if 9 < time < 9.05 else 1))

    drive = Drive([Thing(38, ramp((6, 22), (18, 3)))], 22, 20, spoil=pothole)
    assert drive.is_uneventful(2.5)


def test_noisy_speed_that_is_stuck_causes_no_runaway():
    rng, controller, speed = random.Random(1), Controller(set_speed=25), 15.0
    for step in range(round(90 / DT)):
        command = controller.step(step * DT, math.inf, None, 15 + rng.gauss(0, 0.02))
        speed += command.acceleration * DT
    assert speed < 27 and command.reason_record.code == 'unanswered'
