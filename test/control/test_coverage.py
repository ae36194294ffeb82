"""Whether a sensor's blind zone and reach suit the parameters."""

import random
import re
from math import inf

import pytest

from carfollow_ros.control.health.coverage import Coverage, problems
from carfollow_ros.control.parameters import resolve
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.settings import split


def preset(name, **values):
    return resolve({**split(load_parameters(name))[0], **values})


@pytest.mark.parametrize('name, nearest, farthest', [
    ('scan_robot', 0.12, 3.5), ('scan_robot', 0.15, 12.0), ('scan_robot', 0.0, inf),
    ('f1tenth', -0.12, 9.8)])
def test_presets_suit_their_usual_lasers(name, nearest, farthest):
    assert problems(preset(name), Coverage(nearest, farthest)) == []


def test_only_the_parameter_that_is_too_small_is_named():
    problem, = problems(preset('scan_robot'), Coverage(0.4, 12.0))
    assert 'set blind_range to 0.6' in problem and 'scan' not in problem


def test_reach_within_the_standstill_gap_has_another_remedy():
    problem, = problems(preset('scan_robot'), Coverage(0.0, 0.4))
    assert 'standstill_gap' in problem and 'sensor_range' not in problem


@pytest.mark.parametrize('seed', range(20))
def test_remedy_ends_the_problem(seed):
    rng = random.Random(seed)
    coverage = Coverage(rng.uniform(0.35, 1.5), rng.uniform(2.0, 2.7))
    values = {}
    for problem in problems(preset('scan_robot'), coverage):
        names, value = re.search(r'; set (.+?) to ([\d.]+)', problem).groups()
        values |= dict.fromkeys(names.split(' and '), float(value))
    assert 'sensor_range' in values and not problems(preset('scan_robot', **values), coverage)
