"""Ordinary driving is uneventful: one tracker for ranges and lists, and selection's question."""

import math
import random

import pytest

from carfollow_ros import Controller, Detection

from street import BUS, Drive, Thing, each, lane_change, ramp

both_inputs = pytest.mark.parametrize('ranged', [False, True], ids=['list', 'range'])
both_vehicles = pytest.mark.parametrize('told', [{}, BUS], ids=['car', 'bus'])


def test_range_and_list_of_one_give_the_same_commands():
    lead = [Thing(35, ramp((3, 20), (13, 0)))]
    ranged, listed = (Drive(lead, 20, 18, ranged=ranged) for ranged in (True, False))
    assert ranged.speed == pytest.approx(listed.speed, abs=0.02) and ranged.speed[-1] == 0


@pytest.mark.parametrize('period', [0.3, 20])
def test_caller_may_switch_between_ranges_and_lists(period):
    drive = Drive([Thing(35, ramp((22, 20), (32, 8))), Thing(20, 21, 3.5)], 20, 45,
                  ranged=lambda time: time % (2 * period) < period)
    assert drive.is_uneventful(1.6) and drive.speed[-1] == pytest.approx(8, abs=0.3)
    assert len({command.terms.target for command in drive.commands}) == 1


def test_identities_that_are_slots_do_no_harm():
    things = [Thing(38, 22), *(Thing(70 + 9 * k, 6, -3.5) for k in range(5))]
    drive = Drive(things, 22, 10, every=5, spoil=each(lambda _, slot, d: d._replace(identity=slot)))
    assert drive.is_uneventful(0.3)


@both_inputs
@pytest.mark.parametrize('hop', [1.2, 2.6])
def test_echo_that_hops_between_bumper_and_axle_is_one_lead(ranged, hop):
    rng = random.Random(2)
    drive = Drive([Thing(20, ramp((3, 10), (10, 0), (17, 0), (25, 8)))], 10, 32, ranged=ranged,
                  spoil=each(lambda _, __, d: d._replace(x=d.x + hop * (rng.random() < 0.4))))
    assert drive.is_uneventful(2.5) and drive.gap.min() > 3.5 and drive.speed[-1] > 7
    assert len({command.terms.target for command in drive.commands[100:]}) == 1


def test_second_track_of_one_car_that_ends_leaves_nothing_behind():
    def doubled(time, given):
        twins = [d._replace(x=d.x - 1, identity='twin') for d in given.found or [] if time < 4]
        return given._replace(found=given.found and twins + given.found)

    drive = Drive([Thing(6, ramp((7, 0), (12, 5)))], 0, 15, spoil=doubled, set_speed=8)
    assert drive.speed[-1] > 4 and not any('resume' in c.reason for c in drive.commands)


@both_inputs
@both_vehicles
def test_lead_that_parks_is_passed(ranged, told):
    lead = Thing(13, ramp((6, 5), (9, 0)), ramp((6, 0), (9, -3.1)))
    drive = Drive([lead], 5, 25, ranged=ranged, set_speed=9, **told)
    assert drive.is_uneventful(3) and drive.speed[-1] > 8


@both_vehicles
@pytest.mark.parametrize('step', [0, 12, 24])
def test_tail_of_a_jam_is_no_row_of_posts(step, told):
    drive = Drive([Thing(240 - k * step, side=3.5 * k) for k in range(3)], 20, 30, **told)
    assert drive.is_uneventful(3) and drive.speed[-1] == 0


@pytest.mark.parametrize('speed, lasts', [(13, 4.5), (18, 6), (26, 5.5)])
def test_own_lane_change_does_not_aim_at_parked_cars(speed, lasts):
    parked = [Thing(45 + 11 * k, side=6.7) for k in range(20)]
    drive = Drive(parked, speed, 11, lane=lane_change(2, lasts, 0, 3.5))
    assert drive.is_uneventful(2.5) and drive.speed.min() > 0.8 * speed


def test_slower_car_in_the_lane_that_we_change_to_is_followed():
    drive = Drive([Thing(70, 18, 3.5)], 23, 25, lane=lane_change(2, 5, 0, 3.5))
    assert drive.is_uneventful(2) and drive.speed[-1] == pytest.approx(18, abs=0.3)


@both_vehicles
def test_person_is_seen_as_soon_by_any_vehicle(told):
    drive = Drive([Thing(100, 0, 0.5, 0.45)], 13, 25, **told)
    assert drive.is_uneventful(2.5) and drive.speed[-1] == 0


@pytest.mark.parametrize('period', [4, 6, 9])
def test_lorry_that_weaves_in_the_next_lane_does_not_slow_a_bus(period):
    lorry = Thing(60, 13, lambda time: 3.5 + 0.2 * math.sin(2 * math.pi * time / period), 2.5)
    assert Drive([lorry], 20, 12, **BUS).is_uneventful(0.5)


@pytest.mark.parametrize('pace, width', [(1.4, 0.6), (4, 4.2)], ids=['walker', 'car'])
def test_whatever_crosses_is_judged_by_where_it_will_be(pace, width):
    def crossing(at):
        return Drive([Thing(77, 0, lambda time: pace * (time - at), width)], 11, 14)

    early, met, late = crossing(3.5), crossing(7), crossing(11)
    assert early.is_uneventful(0.8) and late.is_uneventful(0.8)
    assert met.is_uneventful(5) and met.speed.min() < 7
    assert 'slowing for something that may be in the way' in {c.reason for c in met.commands}


@pytest.mark.parametrize('pace', [3, 20])
def test_oncoming_traffic_counts_only_head_on(pace):
    assert Drive([Thing(150, -pace, 2.9)], 12, 11).is_uneventful(0.5)
    head_on = Drive([Thing(150, ramp((2, -pace), (5, 0)))], 12, 25)
    assert head_on.gap.min() > 3 and head_on.speed[-1] == 0


def test_thing_just_outside_the_path_does_not_hold_the_car():
    drive = Drive([Thing(7, 0, 2.05), Thing(16, 0, -2.05)], 0, 12, set_speed=5)
    assert drive.is_uneventful(1) and drive.position[-1] > 20


def test_standing_car_counts_at_the_last_moment_however_doubtful_the_path():
    drive = Drive([Thing(125, 0, 3.5)], 20, 14, lane=lane_change(0.5, 3.5, 0, 3.5))
    assert drive.gap.min() > 0.4 and drive.speed[-1] == 0


def test_range_that_misses_a_lead_that_walked_aside_says_what_it_waits_for():
    walker = Thing(20, 0, ramp((10, 0), (12, 3)), 0.6)
    ranged = Drive([walker], 4, 26, ranged=True, resume_at=20)
    assert ranged.speed[999] == 0 and 'resume' in ranged.commands[999].reason
    assert ranged.speed[-1] > 3 and ranged.last.reason == ''
    assert Drive([walker], 4, 20).speed[-1] > 3  # a list sees it go


@pytest.mark.parametrize('told, inputs, reason', [
    ({}, (5, 0, None), 'waiting for ego_speed'), ({}, (None, None, 0), 'waiting for lead_range'),
    ({'set_speed': 0}, (50, 0, 0), 'set_speed is zero'), ({}, (5, 0, 0), ''),
    ({'when_no_lead': 'stop'}, (math.inf, 0, 0), 'no lead, and when_no_lead is stop'),
    ({}, (-math.inf, 0, 0), 'something is too close to measure')])
def test_reason_names_what_holds_the_car_other_than_a_lead(told, inputs, reason):
    controller = Controller(**told)
    *_, command = (controller.step(step / 50, *inputs) for step in range(8))
    assert command.acceleration < 0 and command.reason == reason


def test_given_path_without_a_yaw_rate_keeps_a_lead_in_a_bend():
    def on_circle(along, side=0.0):
        return ((80 - side) * math.sin(along / 80), 80 - (80 - side) * math.cos(along / 80))

    controller, path = Controller(), [on_circle(along) for along in range(0, 80, 2)]
    found = [Detection(*on_circle(25), 12 * math.cos(25 / 80) - 12, 1.8),
             Detection(*on_circle(15, 3.5), 11.5 * math.cos(15 / 80) - 12, 1.8)]
    for step in range(200):
        terms = controller.step_objects(step / 50, found, 12, None, path).terms
    assert (terms.tracked_range, terms.tracked_speed) == pytest.approx((25, 12), abs=0.3)


def test_lost_perhaps_makes_no_emergency():
    def lost(time, given):
        return given._replace(found=given.found and []) if time > 3 else given

    drive = Drive([Thing(58, 0, lambda time: 2.5 * (time - 4.8))], 12, 7, spoil=lost)
    assert drive.is_uneventful(4) and drive.commands[round(3.7 * 50)].mode == 'cruise'


def test_hidden_post_that_strays_walk_into_the_lane_is_no_lead():
    def strays(time, given):
        if given.found is None or time < 3:
            return given
        step, late = divmod(time - 2.99, 0.6)
        return given._replace(found=[seen._replace(y=min(-4 + 0.7 * step, 0), identity=None)
                                     for seen in given.found if late < 0.05])

    drive = Drive([Thing(100, 0, -4.5)], 12, 9, spoil=strays)
    assert drive.is_uneventful(0.3)


def test_coarse_range_that_falls_behind_a_slowing_lead_is_braking_and_no_hop():
    ranges = [35] * 50 + [34, 35, 35, 35, 34, 34, 34, 34, 34, 34, 33, 33, 33, 31, 31, 31, 29]
    controller = Controller(time_headway=1.5, actuator_lag=0.8)
    for step, gap in enumerate([36, 36, 35, 35, 36, 36] + ranges):
        terms = controller.step(step / 10, gap, None, 20.0).terms
    assert terms.tracked_acceleration < -4
