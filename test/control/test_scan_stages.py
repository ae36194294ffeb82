"""The stages that judge a scan and the yaw rate, each alone and on plain numbers."""

from math import inf

import pytest

from carfollow_ros import Controller
from carfollow_ros.control.health.yaw_sign import YawSignCheck
from carfollow_ros.control.scan import sensor_health
from carfollow_ros.control.scan.sensor_health import SensorHealth
from carfollow_ros.control.scan.stopping_reach import stopping_reach
from carfollow_ros.control.scan.tallies import CloudTally, LaserTally, Sector
from carfollow_ros.control.scan.under_range import UnderRange


def laser(ahead=0, elsewhere=0, blank=0, codes=0, too_close=0):
    """Count a scan of 100 beams ahead and 200 elsewhere, whose echoes are all near."""
    echoes = ahead + elsewhere
    return LaserTally(Sector(100, ahead, ahead), Sector(300, echoes, echoes), blank, codes,
                      too_close, range_min=0.12)


@pytest.mark.parametrize('scans, fault', [
    ([laser(80), laser(10)], sensor_health.VANISHED_AHEAD),
    ([laser(80), laser(40), laser(0)], sensor_health.VANISHED_AHEAD),
    ([laser(0, 150), laser()], sensor_health.VANISHED_ALL_ROUND),
    ([laser(79), laser()], None),
    ([laser(80), laser(60), laser(30), laser()], None),
    ([laser(80), laser(too_close=80)], None)])
def test_walls_that_vanish_within_two_scans_are_a_fault_until_they_are_back(scans, fault):
    health = SensorHealth(blank_is_fault=False, warn_after=5.0)
    faults = [health.laser_fault(scan) for scan in scans]
    assert faults == [None] * (len(scans) - 1) + [fault]
    assert health.laser_fault(scans[-1]) == fault
    assert health.laser_fault(scans[0]) is None


def test_blank_beams_ahead_are_a_fault_only_where_that_is_asked_for():
    assert SensorHealth(True, 5.0).laser_fault(laser(blank=90)) == sensor_health.BLANK_AHEAD
    assert SensorHealth(True, 5.0).laser_fault(laser(blank=89)) is None
    assert SensorHealth(False, 5.0).laser_fault(laser(blank=100)) is None


@pytest.mark.parametrize('cloud, at_first, after_a_wall', [
    (CloudTally(0, 0, True), None, None),
    (CloudTally(100, 1, False), None, None),
    (CloudTally(100, 0, True), None, sensor_health.VANISHED_ALL_ROUND),
    (CloudTally(100, 0, False), sensor_health.NO_POSITIONS, sensor_health.NO_POSITIONS)])
def test_cloud_with_no_echo_is_a_fault_unless_empty_or_in_the_open(cloud, at_first, after_a_wall):
    health = SensorHealth(blank_is_fault=False, warn_after=5.0)
    assert health.cloud_fault(cloud) == at_first
    health.cloud_fault(CloudTally(100, 100, False))
    assert health.cloud_fault(cloud) == after_a_wall


def test_no_valid_beam_and_many_error_codes_get_a_warning_while_they_last():
    health = SensorHealth(blank_is_fault=False, warn_after=5.0)
    for now, scan, warns in [(100.0, laser(), False), (105.1, laser(), True),
                             (106.0, laser(1, codes=10), False), (107.0, laser(1, codes=11), False),
                             (108.1, laser(1, codes=11), True),
                             (50.0, laser(), False), (55.1, laser(), True)]:
        health.advance(now)
        assert health.laser_fault(scan) is None
        assert bool(health.warning()) == warns, now


def hidden(distances, blank=5, made_way=False):
    """Return what the stage says at each scan; they come every second."""
    stage = UnderRange()
    return [stage.hides_something(float(now), laser(blank=blank), nearest, made_way)
            for now, nearest in enumerate(distances)]


def test_what_heads_under_the_least_range_is_reported_for_four_seconds_or_until_seen():
    assert hidden([0.3, 0.2] + [inf] * 5) == [False] * 2 + [True] * 4 + [False]
    assert hidden([0.3, 0.2, inf, 0.2]) == [False, False, True, False]


def test_what_stood_still_or_stepped_aside_or_left_no_blanks_is_not_hidden():
    assert not any(hidden([0.2, 0.2, inf]))
    assert not any(hidden([0.3, 0.2, inf], made_way=True))
    assert not any(hidden([0.3, 0.2, inf], blank=1))


@pytest.mark.parametrize('speed', [0.0, 0.5, 2.0])
def test_reach_leaves_room_to_stop_with_half_of_ordinary_braking(speed):
    p = Controller(standstill_gap=0.5).parameters
    blind_time = 2 * 0.1 + p.sensor_latency + p.actuator_delay + p.actuator_lag
    needed = p.standstill_gap + speed * blind_time + speed ** 2 / (2 * 0.5 * p.ordinary_braking)
    assert needed < stopping_reach(p, speed, 0.1) < stopping_reach(p, speed, 0.2)


def test_yaw_rate_that_opposes_the_request_is_reversed_until_a_turn_agrees():
    check = YawSignCheck()
    for now, yaw_rate, requested, is_reversed in [
            (0.0, 0.3, 0.3, False), (0.4, -0.3, 0.3, False), (0.6, -0.3, 0.3, True),
            (0.7, 0.05, 0.3, True), (0.8, 0.3, None, True), (0.9, 0.3, 0.3, False),
            (9.0, -0.3, 0.3, False)]:
        check.take(now, yaw_rate, requested)
        assert check.is_reversed == is_reversed, now
