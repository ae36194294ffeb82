"""One input fails, on a range or in a list: a takeover, no contact, and a way out afterwards."""

import math
import random

import pytest

from carfollow_ros import Controller, Detection

from street import Drive, Thing, each, ramp

NAN = math.nan
both_inputs = pytest.mark.parametrize('ranged', [False, True], ids=['list', 'range'])


def failing(start, end, **changes):
    """Spoil fields of the input or of thing 0; a change takes the true and the last good value."""
    good = {}

    def changed(time, record):
        names = [name for name in changes if name in record._fields]
        if time < start:
            good.update({name: getattr(record, name) for name in names})
        return record._replace(**{name: changes[name](getattr(record, name), good[name])
                                  for name in names if start <= time < end})

    lead = each(lambda time, _, seen: seen if seen.identity else changed(time, seen))
    return lambda time, given: lead(time, changed(time, given))


def frozen(_, last):
    return last


FAILURES = {
    'lead frozen': ({'x': frozen, 'y': frozen, 'vx': frozen}, 'frozen'),
    'x frozen': ({'x': frozen}, 'frozen at'), 'vx stuck': ({'vx': frozen}, 'frozen at'),
    'x is NaN': ({'x': lambda *_: NAN}, 'bad readings'),
    'x and y are NaN': ({'x': lambda *_: NAN, 'y': lambda *_: NAN}, 'bad readings'),
    'vx too high': ({'vx': lambda true, _: true + 5}, 'contradicts'),
    'vx too low': ({'vx': lambda true, _: true - 6}, 'contradicts'),
    'time stands': ({'time': frozen}, 'time: frozen'),
    'time is NaN': ({'time': lambda *_: NAN}, 'time: bad readings'),
    'time runs back': ({'time': lambda true, _: -true}, 'time: bad readings'),
    'speed frozen': ({'speed': frozen}, 'ego_speed: frozen'),
    'wheels spin': ({'speed': lambda true, _: true + 9}, 'ego_speed: jumped')}


@pytest.mark.slow
@both_inputs
@pytest.mark.parametrize('name', FAILURES)
def test_lasting_failure_is_named_and_ends_in_no_contact(name, ranged):
    changes, words = FAILURES[name]
    drive = Drive([Thing(32, ramp((9, 18), (19, 0))), Thing(20, 19, 3.5)], 18, 24, ranged=ranged,
                  spoil=failing(5, math.inf, **changes))
    first = drive.commands[round(drive.takeovers[0] * 50)]
    assert 5 < drive.takeovers[0] < 10.5 and words in first.fault and first.reason == first.fault
    assert drive.gap.min() > 2 and drive.speed[-1] == 0


@pytest.mark.slow
@both_inputs
@pytest.mark.parametrize('leaves', [False, True], ids=['lead stays', 'lead leaves'])
@pytest.mark.parametrize('name', FAILURES)
def test_good_input_ends_the_fault(name, leaves, ranged):
    lead = Thing(32, 18, ramp((8.5, 0), (11, -3.5 * leaves)))
    drive = Drive([lead, Thing(20, 19, 3.5)], 18, 28, ranged=ranged,
                  spoil=failing(5, 10, **FAILURES[name][0]))
    assert all(drive.takeovers < 13) and drive.speed[-1] > 16 and drive.gap.min() > 10


def test_wheel_spin_at_walking_pace_ends_although_the_car_has_stopped():
    drive = Drive([], 3, 16, spoil=failing(3, 6, speed=lambda true, _: true + 12))
    assert drive.speed.min() == 0 and drive.takeovers[-1] < 7 and drive.speed[-1] > 2.8


def test_speed_that_died_at_zero_waits_for_resume_and_says_so():
    drive = Drive([], 5, 20, spoil=failing(3, 8, speed=lambda *_: 0.0), resume_at=12)
    assert 'resume' in drive.commands[590].reason and drive.speed[-1] > 4


def test_frozen_list_is_a_fault_with_nothing_in_the_way():
    drive = Drive([Thing(30, 19, 3.5)], 18, 8, spoil=failing(4, 9, x=frozen, y=frozen, vx=frozen))
    assert drive.last.fault == 'detections: frozen'


def test_frozen_neighbour_and_a_standing_bad_row_are_no_fault():
    def with_junk(time, given):
        given = failing_neighbour(time, given)
        return given._replace(found=given.found and [*given.found, given.found[0]._replace(x=NAN)])

    failing_neighbour = failing(4, 99, x=frozen, y=frozen, vx=frozen)
    drive = Drive([Thing(20, 19, 3.5), Thing(120, 20)], 18, 14, spoil=with_junk)
    assert drive.is_uneventful(0.3) and drive.controller.dropped_detections > 200


def test_fault_braking_is_reached_within_the_jerk_limit_and_never_eases():
    drive = Drive([], 25, 8, spoil=lambda time, given: given._replace(found=None) if time > 2
                  else given)
    commands = [command.acceleration for command in drive.commands if command.fault]
    assert commands[0] > -0.2 and commands[45] <= -2 and commands == sorted(commands, reverse=True)


@pytest.mark.parametrize('time', [lambda step: step // 5 / 10, lambda step: min(step, 100) / 50],
                         ids=['coarse clock', 'paused'])
def test_time_may_stand_briefly_or_while_the_samples_do(time):
    controller, rng, samples = Controller(), random.Random(1), ()
    for step in range(400):
        if time(step + 6) > time(step):
            samples = rng.gauss(25, 0.2), rng.gauss(0, 0.1), rng.gauss(20, 0.02)
        assert not controller.step(time(step), *samples).takeover


def test_smoothed_signal_that_rests_is_healthy():
    controller, rng = Controller(max_disturbance=0), random.Random(1)
    for step in range(600):
        ripple = rng.gauss(0, 0.0012) * (step % 200 < 160)
        command = controller.step(step / 10, round(25 + ripple, 4), 0.0, round(20 + ripple, 4))
        assert not command.takeover


def test_range_that_drops_by_two_steps_is_no_emergency():
    controller = Controller(time_headway=1.2, max_disturbance=0)
    gaps = [36] * 40 + [37] * 30 + [36] * 30 + [37] * 10 + [36.1, 35.1] + [35] * 30
    assert not any(controller.step(i / 10, gap, None, 30).takeover for i, gap in enumerate(gaps))


def test_noise_free_frozen_speed_cannot_be_seen_on_a_descent():
    """The limit that docs/faults.md states."""
    drive = Drive([], 15, 20, grade=-0.08, spoil=lambda _, given: given._replace(speed=15.0))
    assert not len(drive.takeovers) and drive.speed[-1] > 25


def test_speed_offset_that_lasts_is_not_waited_out():
    drive = Drive([], 15, 25, spoil=failing(3, 99, speed=lambda true, _: true + 6))
    assert all(command.takeover for command in drive.commands[200:]) and drive.speed[-1] == 0


@both_inputs
def test_flipped_rate_stays_unused_after_its_fault_has_ended_at_rest(ranged):
    drive = Drive([Thing(150)], 20, 40, ranged=ranged,
                  spoil=each(lambda _, __, seen: seen._replace(vx=-seen.vx)))
    assert len(drive.takeovers) and drive.gap.min() > 1


def test_speed_that_died_at_rest_is_found_out_by_the_lead():
    drive = Drive([Thing(5, ramp((2, 0), (10, 10), (16, 10), (22, 0)))], 0, 32, set_speed=14,
                  spoil=lambda _, given: given._replace(speed=0.0))
    assert drive.gap.min() > 1 and drive.last.takeover and 'resume' in drive.last.reason


def test_speed_with_a_small_bias_at_rest_is_no_roll_back():
    drive = Drive([Thing(5, ramp((20, 0), (26, 5)))], 0, 30, set_speed=8,
                  spoil=lambda _, given: given._replace(speed=given.speed - 0.07))
    assert drive.is_uneventful(1) and drive.speed[-1] > 4


def test_our_own_turn_is_no_contradiction():
    controller = Controller(max_disturbance=0)
    for step in range(300):  # a lead that is 0.8 rad ahead on a circle of 50 m
        lead = Detection(50 * math.sin(0.8), 50 - 50 * math.cos(0.8), 13 * math.cos(0.8) - 13)
        noisy = lead._replace(x=lead.x + 0.1 * math.sin(step * step))
        command = controller.step_objects(step / 20, [noisy], 13, 13 / 50)
        assert not command.takeover
    assert controller.scene().objects[0].in_path
