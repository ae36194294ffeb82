"""The package is longitudinal, and says so to a planner that asks for a side speed."""

import pytest
from bench import Bench

from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.diagnosis.topic_checks import TopicChecks


class SoundGraph:
    """Every topic is published as expected."""

    def name(self, feed):
        return '/cmd_vel_in'

    def published_types(self, feed):
        return {feed.kind}

    def output_problems(self):
        return []


@pytest.mark.parametrize('side, is_told', [(0.4, True), (-0.2, True), (0.01, False)])
def test_side_speed_is_diagnosed_with_its_remedy_even_after_it_has_ended(side, is_told):
    bench = Bench('scan_robot')
    for y in (side, 0.0):
        bench.send('cmd_vel_in', 'geometry_msgs/Twist', linear={'x': 0.4, 'y': y})
        bench.step()
    checks = TopicChecks(bench.pipeline, SoundGraph(), Arrivals(bench.settings.sensor), 0.0)
    text = ' '.join(checks.of_controls_and_output()[-1].warnings.values())
    assert ('not monitored' in text and 'collision monitor' in text) == is_told
