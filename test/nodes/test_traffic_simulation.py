"""Scenarios with traffic through the two real nodes."""

import pytest

from helpers import carfollow, needs_ros, strict_json

pytestmark = needs_ros

FAULTY = """
duration: 4
initial: {gap: 40, speed: 20}
lead: {speed: 18}
traffic: {sensor: {has_yaw_rate: false}}
radar:
  dropouts: [{start: 0.5, end: 0.8}]
  bad_readings: [{start: 1, end: 1.2}]
  silences: [{start: 2, end: 3}]
"""


@pytest.mark.slow
def test_lockstep_equals_the_direct_engine_with_and_without_traffic(tmp_path):
    (tmp_path / 'faulty.yaml').write_text(FAULTY)
    for engine in ('ros', 'direct'):
        carfollow('run', 'busy_bend', 'close_slow', 'bare_detections', tmp_path / 'faulty.yaml',
                  '--set', 'duration=7', '--engine', engine, '--out', tmp_path / engine)
    ros, direct = ([path.read_text().splitlines() for path in sorted(
        tmp_path.glob(f'{engine}/runs/*/trace.csv'))] for engine in ('ros', 'direct'))
    assert len(ros) == 4 and ros == direct


@pytest.mark.slow
def test_real_time_run_follows_the_merging_car(tmp_path):
    run = strict_json(carfollow('run', 'merge_from_ramp', '--realtime', '--set', 'duration=6',
                                '--json', '--out', tmp_path).stdout)
    assert run['complete'] and {lead['name'] for lead in run['leads']} == {'merging car'}
    assert run['leads'][0]['start'] == pytest.approx(3.5, abs=1.2) and run['speed_lost'] > 0.5
