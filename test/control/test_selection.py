"""Choosing the lead from a list of objects."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carfollow_ros import Controller, Detection
from carfollow_ros.control.selection.path import PredictedPath
from carfollow_ros.vehicle.plant import Plant, Vehicle

INF, NAN = math.inf, math.nan


def drive(things, seconds=15, speed=20.0, drop=(), spoil=lambda time, found: found, period=3):
    """Close the loop on a straight road. `things(time)` gives (position, side, speed, width)."""
    rng, controller = random.Random(1), Controller(set_speed=speed)
    plant, rows = Plant(Vehicle(lag=0.5, delay=0.1), speed, 0.02), []
    for step in range(seconds * 50):
        time, found = step / 50, None
        if step % period == 0:
            found = [Detection(x - plant.position + rng.gauss(0, 0.1), y + rng.gauss(0, 0.05),
                               v - plant.speed, width, index)._replace(**dict.fromkeys(drop))
                     for index, (x, y, v, width) in enumerate(things(time))]
            rng.shuffle(found)
            found = spoil(time, found)
        command = controller.step_objects(time, found, plant.speed, 0.0, None)
        plant.advance(command.acceleration)
        rows.append((command, plant.position, plant.speed))
    return rows


def hardest(rows):
    return -min(row[0].acceleration for row in rows)


@pytest.mark.parametrize('curvature', [0.0, 0.002, -0.02])
@pytest.mark.parametrize('given_path', [False, True])
def test_objects_are_placed_on_a_circle_as_its_closed_form_says(curvature, given_path):
    def at(along, side):
        angle = curvature * along
        if not curvature:
            return along, side
        radius = 1 / curvature - side
        return radius * math.sin(angle), 1 / curvature - radius * math.cos(angle)

    path, p = PredictedPath(), Controller().parameters
    for _ in range(100):
        path.move(p, 0.02, 10.0, 0.0 if given_path else 10 * curvature)
    if given_path:
        path.follow(p, [at(s, 0) for s in range(-10, 100)])
    for along, side in [(5, 0), (30, 3.5), (60, -2)]:
        place = path.place(*at(along, side))
        assert (place.along, place.side, place.angle) == pytest.approx(
            (along, side, curvature * along), abs=0.05)


@pytest.mark.parametrize('drop', [(), ('identity',), ('vx',), ('vx', 'width', 'identity')])
def test_stopped_car_among_neighbours_and_with_two_tracks_is_stopped_for(drop):
    rows = drive(lambda t: [(170, 0.3, 0, 1.8), (170.4, -0.2, 0, 1.8), (30 + 15 * t, 3.5, 15, 1.8),
                            (300 - 20 * t, 7, -20, 1.8), (90, -3, 0, 0.2)], 25, drop=drop)
    assert 163.5 < rows[-1][1] < 166 and rows[-1][2] == 0 and hardest(rows) < 4.5
    assert hardest(rows[:50]) < 0.5 and not any(row[0].takeover for row in rows)


@pytest.mark.parametrize('period', [2, 5, 10, 20])
@pytest.mark.parametrize('lead_speed', [0, 10])
def test_slow_sensor_without_speeds_still_finds_the_lead(period, lead_speed):
    rows = drive(lambda t: [(120 + lead_speed * t, 0, lead_speed, 1.8)], 25, drop=('vx',),
                 period=period)
    assert min(120 + lead_speed * i / 50 - row[1] for i, row in enumerate(rows)) > 3


def test_stopped_car_beyond_the_lead_counts():
    rows = drive(lambda t: [(25 + 20 * t, 0, 20, 1.8), (150, 0.9, 0, 1.8)], 4)
    assert rows[-1][0].terms.tracked_range == pytest.approx(150 - rows[-1][1], abs=2)
    assert rows[-1][0].acceleration < -1


def test_many_objects_in_the_lane_hide_no_stopped_one():
    rows = drive(lambda t: [*((25 + 8 * i + 20 * t, 0, 20, 1.8) for i in range(8)),
                            (150, 0.9, 0, 1.8)], 3)
    assert rows[-1][0].terms.tracked_speed == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize('law', ['paper', 'linear'])
def test_printed_laws_get_the_chosen_lead_and_keep_their_numbers(law):
    found = [Detection(12.0, 3.5, -8.0), Detection(40.0, 0.2, -3.0), Detection(90.0, 0.0, 1.0)]
    command = Controller(law).step_objects(0, found, 25)
    assert command.acceleration == pytest.approx(Controller(law).step(0, 40, -3, 25).acceleration)
    assert command.terms.tracked_range == 40


def test_bad_detections_are_counted_and_are_no_clear_road():
    controller = Controller()
    for step in range(50):
        command = controller.step_objects(step / 50, [Detection(NAN, 0), Detection(5, INF)], 20)
    assert command.fault == 'detections: bad readings' and controller.dropped_detections == 100
    for step in range(50, 100):
        command = controller.step_objects(
            step / 50, [Detection(None, 0), Detection(30, 0, NAN, -1, [])], 20)
    assert not command.takeover and command.terms.tracked_range == pytest.approx(30, abs=0.5)


def test_overlong_list_keeps_what_is_near_the_path():
    controller, crowd = Controller(), [Detection(i % 90, 6 + i // 90, 0.0) for i in range(2000)]
    command = controller.step_objects(0, [*crowd, Detection(70, 0, 0.0)], 20)
    assert command.terms.tracked_range == 70 and controller.dropped_detections == 2001 - 256


def test_frozen_list_is_a_fault():
    kept = []

    def freeze(time, found):
        kept[:] = found if time < 4 else kept
        return list(kept)

    rows = drive(lambda t: [(25 + 20 * t, 0, 20, 1.8)], 6, spoil=freeze)
    assert rows[-1][0].fault == 'detections: frozen' and not rows[240][0].takeover


def test_speed_over_the_ground_in_place_of_vx_is_a_fault_and_no_crash():
    rows = drive(lambda t: [(190, 0, 0, 1.8)], 20,
                 spoil=lambda time, found: [d._replace(vx=0.0) for d in found])
    assert any('contradicts' in row[0].fault for row in rows) and rows[-1][1] < 188


def test_lead_that_leaves_a_queue_sideways_does_not_hold_the_car():
    rows = drive(lambda t: [(25, np.interp(t, [10, 13], [0, 3]), 0, 1.8)], 18, speed=5)
    assert rows[480][2] == 0 and rows[-1][2] > 2


numbers = st.one_of(st.floats(-50, 150), st.floats(), st.none())
detections = st.builds(Detection, numbers, st.one_of(st.floats(-3, 3), numbers), numbers, numbers,
                       st.one_of(st.none(), st.integers(0, 2), st.just([])))


@pytest.mark.slow
@settings(max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.one_of(st.floats(0, 0.1), st.floats(-2, 5)),
                          st.one_of(st.none(), st.lists(detections, max_size=5)), numbers, numbers,
                          st.one_of(st.none(), st.lists(st.tuples(numbers, numbers), max_size=4)),
                          st.integers(1, 12)), max_size=10),
       st.sampled_from(['road', 'road', 'paper']))
def test_any_list_gives_a_finite_command(script, law):
    controller, now = Controller(law), 0.0
    for dt, found, speed, yaw_rate, path, repeats in script:
        for _ in range(repeats):
            now += dt
            if law == 'paper' and not abs(speed or 0) < 200:
                speed = None
            command = controller.step_objects(now, found, speed, yaw_rate, path)
            assert math.isfinite(command.acceleration)
            assert law != 'road' or -10 <= command.acceleration <= 4
            assert all(math.isfinite(x + y) for x, y in controller.scene().path)


def test_post_that_slides_out_of_view_on_the_inside_of_a_turn_does_not_park_the_car():
    controller, speed, radius, reasons = Controller(set_speed=3.7), 3.7, 18.0, set()
    for step in range(200):  # the bumper is 3.7 m ahead of the axle, and the view 60° to each side
        left = 1.2 - speed / radius * step / 20
        x, y = (radius - 1.6) * math.sin(left) - 3.7, radius - (radius - 1.6) * math.cos(left)
        seen = [Detection(x, y, -speed, 0.2)] * (abs(y) < 1.73 * x + 1 and x > 0)
        reasons.add(controller.step_objects(step / 20, seen, speed, speed / radius).reason)
    assert not any('resume' in reason for reason in reasons)
