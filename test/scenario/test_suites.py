"""The grids of `carfollow assess`, against the standards' own figures."""

from collections import Counter

import numpy as np
import pytest

from carfollow_ros.analysis.metrics import motion_metrics
from carfollow_ros.errors import InputError
from carfollow_ros.jobs.assessment_run import Candidate, run_point
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.scenario import suites
from carfollow_ros.scenario.formulas import evaluated
from carfollow_ros.simulation import avoidability
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_law import engine_for
from carfollow_ros.simulation.world import World

from helpers import run

FAST = {'set_speed': 36.2}


def points(suite, params='passenger_car', seed=0, **overrides):
    vehicle = VehicleChoice(params).read()
    tuned = vehicle.updated(overrides)
    found = suites.points_of(suite, tuned, seed, suites.top_speed(tuned))
    return Candidate(vehicle, overrides), found


def verdict(suite, test, name, **options):
    candidate, found = points(suite, **options)
    (point,) = [point for point in found if (point.test.name, point.name) == (test, name)]
    return run_point(candidate, point)


def test_euro_ncap_has_72_scored_points_and_those_beyond_the_set_speed_are_left_out():
    scored = [point for point in points('ncap', **FAST)[1] if point.test.grid.score]
    assert Counter(point.test.name for point in scored) == {
        'ncap_stopped_car': 8, 'ncap_stopped_motorcycle': 4, 'ncap_stopped_in_curve': 12,
        'ncap_slower': 30, 'ncap_braking': 2, 'ncap_cut_in': 4, 'ncap_cut_out': 4,
        'ncap_vulnerable_ahead': 8}
    assert not any(point.is_too_fast for point in scored)
    for point in points('ncap', set_speed=25)[1]:
        assert point.is_too_fast == (point.column > 90)


@pytest.mark.parametrize('suite', suites.SUITES)
@pytest.mark.parametrize('params', ['passenger_car', 'lorry', 'complete_car', 'small_robot'])
def test_every_point_is_a_valid_scenario(suite, params):
    candidate, found = points(suite, params)
    if params == 'small_robot' and suite != 'random':
        assert suites.load_suite(suite).for_cars and suites.is_small_robot(candidate.vehicle)
        return
    assert all(candidate.scenario(point).duration > point.hazard for point in found[::3])


def test_random_points_follow_the_seed_and_scale_with_the_vehicle():
    def speeds(params, seed):
        return [point.overrides['set_speed'] for point in points('random', params, seed)[1]]

    assert speeds('passenger_car', 1) == speeds('passenger_car', 1) != speeds('passenger_car', 2)
    assert speeds('small_robot', 1) == pytest.approx(np.array(speeds('passenger_car', 1)) / 15,
                                                     rel=1e-4)


@pytest.mark.slow
def test_rule_for_a_cut_in_is_the_closed_form_of_un_r157():
    candidate, found = points('r157')
    cut_ins = [point for point in found if point.test.name == 'r157_cut_in' and point.column < 2]
    verdicts = set()
    for point in cut_ins:
        scenario = candidate.scenario(point)
        closing = point.overrides['set_speed'] - point.overrides['traffic.cars.0.speed']
        bound = closing / (2 * 6) + 0.35
        if abs(point.column - bound) > 0.05:
            result = drive(World(scenario), engine_for(None))
            required = avoidability.required_by_r157(scenario, result, point.hazard)
            assert required == (point.column > bound) == (point.spare > 0), point.name
            verdicts.add(required)
    assert verdicts == {True, False}


@pytest.mark.parametrize('speed, braking_limit, accelerating_limit',
                         [(4, 5, 4), (12.5, 4.25, 3), (30, 3.5, 2)])
def test_iso_shares_are_of_the_limits_at_that_speed(speed, braking_limit, accelerating_limit):
    time = np.arange(0, 2.01, 0.02)

    def metrics(acceleration):
        speeds = speed + acceleration * (time - time[-1]) * (acceleration < 0)
        return motion_metrics(time, np.full_like(time, 50), speeds,
                              np.full_like(time, acceleration), speeds)

    assert metrics(-1.0)['iso_deceleration'] == pytest.approx(1 / braking_limit, rel=1e-6)
    assert metrics(1.0)['iso_acceleration'] == pytest.approx(1 / accelerating_limit)


def test_emergency_stop_misses_an_expected_iso_limit():
    result = run(duration=8, initial={'speed': 25, 'gap': 55}, lead={'speed': 0},
                 expect={'iso_deceleration': {'max': 1}, 'min_gap': {'min': 0.5}})
    assert [check.passed for check in result.checks] == [False, True]


@pytest.mark.parametrize('brakes, score', [(-9, 1), (-1.5, 0.5), (-0.3, 0)])
def test_score_goes_by_the_speed_that_is_shed(brakes, score):
    """From 100 km/h, 200 m of braking sheds all, about 44 km/h, and about 8."""
    found = verdict('ncap', 'ncap_stopped_car', '100 km/h', min_acceleration=brakes)
    assert found.score == score and found.passed == (score == 1)


@pytest.mark.parametrize('cause, options', [
    ('weak brakes', {'min_acceleration': -1.5}),
    ('too short a sensor range', {'radar.reach': 30}),
    ('too little grip', {'vehicle.friction': 0.1}),
    ('a slow actuator', {'radar.reach': 130, 'vehicle.delay': 2, 'vehicle.lag': 2})])
def test_collision_names_its_cause(cause, options):
    found = verdict('ncap', 'ncap_stopped_car', '100 km/h', **options)
    assert (found.passed, found.avoidable, found.cause) == (False, False, cause)
    assert found.plot.startswith(b'\x89PNG')


def test_law_that_ignores_a_silent_sensor_is_itself_the_cause():
    candidate, found = points('random', law='paper')
    verdicts = [run_point(candidate, point) for point in found
                if point.test.name == 'random_silence']
    assert {verdict.cause for verdict in verdicts if not verdict.passed} == {'the controller'}


def test_following_too_closely_for_the_brakes_fails_and_names_the_time_gap():
    candidate, found = points('random', time_headway=0.3, actuator_delay=1.5)
    verdicts = [run_point(candidate, point) for point in found
                if point.test.name == 'random_braking_lead' and point.column < 5]
    assert 'too short a time gap' in {verdict.cause for verdict in verdicts if not verdict.passed}


def test_ice_is_the_cause_even_where_a_dry_road_would_be_too_tight():
    found = verdict('ncap', 'ncap_crossing', 'walks, near, 25 %, 60 km/h', min_acceleration=-4,
                    **{'vehicle.friction': 0.1})
    assert found.cause == 'too little grip'


def test_curve_that_needs_a_path_is_named():
    found = verdict('ncap', 'ncap_stopped_in_curve', 'car, 130 km/h', params='complete_car')
    assert (found.passed, found.cause) == (False, 'no path in a curve')


@pytest.mark.parametrize('speed', [55, 60])
def test_person_who_walks_towards_the_near_corner_is_not_hit(speed):
    found = verdict('ncap', 'ncap_crossing', f'walks, near, 25 %, {speed} km/h')
    assert found.impact_speed is None


@pytest.mark.parametrize('draw', [1, 2, 3, 4])
def test_robot_whose_odometry_drops_to_zero_stops_and_asks_for_a_takeover(draw):
    assert verdict('random', 'random_zero_speed', f'draw {draw}', params='scan_robot').passed


def test_formula_is_arithmetic():
    assert evaluated({'a': ['max(-x / 4, sqrt(9)) * 2', 1]}, {'x': -20}) == {'a': [10, 1]}


@pytest.mark.parametrize('formula', ['y', '1 / 0', 'x.real', 'print(1)', '2 ** 9', '1 +', '"a"'])
def test_anything_else_is_refused(formula):
    with pytest.raises(InputError, match='cannot be evaluated'):
        evaluated(formula, {'x': 1})
