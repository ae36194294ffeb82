from math import inf, nan

import pytest

from carfollow_ros.simulation.course import earlier
from carfollow_ros.trace import Reading, State


@pytest.mark.parametrize('reading, lead_speed, gap', [
    (Reading(40, -10, 25), 15, 42), (Reading(40, None, 25), 20, 41), (Reading(1, 10, 25), 35, 0),
    (Reading(40, None, 25), nan, 40), (Reading(inf, 0, 25), nan, inf),
    (Reading(-inf, 0, 25), 25, -inf), (Reading(None, None, 25), 20, None)])
def test_range_before_the_start_agrees_with_its_rate(reading, lead_speed, gap):
    assert earlier(reading, State(40, 25, 0, lead_speed), 0.2) == (gap, *reading[1:])
