"""Speed has a sign: stop, hold and drive off on a slope, with no hill holder."""

import numpy as np
import pytest

from carfollow_ros import Controller

from street import BUS, Drive, Thing, ramp

CAR = {'actuator_lag': 0.4}
hills = pytest.mark.parametrize('told, grade', [
    (CAR, 0.2), (CAR, 0.16), (CAR, 0.07), (CAR, -0.2), (BUS, 0.14), (BUS, 0.1), (BUS, -0.2)])


@pytest.mark.slow
@hills
def test_queue_on_a_slope(told, grade):
    drive = Drive([Thing(17, ramp((9, 8), (15, 0), (23, 0), (35, 7)))], 8, 42, set_speed=10,
                  grade=ramp((0, 0), (40, grade)), **told)
    assert drive.is_uneventful(3.5) and drive.speed[-1] == pytest.approx(7, abs=0.3)
    assert not drive.speed[20 * 50:23 * 50].any()


@hills
def test_engaged_at_rest_on_an_unknown_slope(told, grade):
    drive = Drive([Thing(5, ramp((6, 0), (18, 7)))], 0, 28, set_speed=10, grade=grade, **told)
    assert drive.is_uneventful(3.5) and drive.speed[-1] == pytest.approx(7, abs=0.3)
    assert not drive.speed[4 * 50:6 * 50].any() and abs(drive.position[6 * 50]) < 0.5


@pytest.mark.parametrize('grade', [-0.15, 0.15])
def test_limits_are_on_the_motion_and_the_slope_comes_on_top(grade):
    def settled(time, given):
        return given._replace(found=given.found if time > 20 else given.found and [])

    drive = Drive([Thing(330)], 5, 32, grade=grade, spoil=settled, set_speed=12,
                  ordinary_acceleration=0.6, ordinary_braking=1.2, ordinary_braking_slow=1.2,
                  min_acceleration=-20)
    calm = (drive.time > 5) & (drive.time < drive.takeovers.min(initial=99))
    commands = np.array([command.acceleration for command in drive.commands])
    assert drive.acceleration[calm].min() > -1.3 and 0.3 < drive.acceleration[calm].max() < 0.65
    assert commands.max() > 1.8 if grade > 0 else commands[calm].min() < -2.2


def test_car_that_cannot_climb_brakes_fully_and_waits_for_resume():
    drive = Drive([], 0, 16, set_speed=10, grade=0.18, vehicle={'max_acceleration': 1.2},
                  resume_at=12)
    first, held = round(drive.takeovers[0] * 50), drive.commands[12 * 50 - 2]
    assert drive.commands[first][:2] == (-10, 'emergency') and drive.position[12 * 50] > -2
    assert held.takeover and held.mode == 'hold' and 'resume' in held.reason
    assert drive.commands[12 * 50 + 5].mode == 'drive_off'


def test_reversing_by_someone_else_is_no_roll_back():
    controller = Controller()
    for step in range(300):
        if step < 200:
            controller.override(0.0)
        speed = float(np.interp(step, [0, 50, 200, 240], [0, -2, -2, 0]))
        assert not controller.step(step / 50, np.inf, None, speed).takeover


def test_base_that_holds_its_own_speed_drives_on_after_being_reversed():
    controller = Controller(max_disturbance=0)
    speeds = np.interp(range(300), [0, 50, 150, 200], [0, -2, -2, 0])
    commands = [controller.step(i / 50, np.inf, None, speed) for i, speed in enumerate(speeds)]
    assert commands[100].reason == 'rolling back' and commands[100].takeover
    assert commands[-1].acceleration > 0 and not commands[-1].takeover
