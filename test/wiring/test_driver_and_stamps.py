"""The driver's controls, header stamps and scan limits, with no ROS."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

from carfollow_ros.vehicle.plant import Plant, Vehicle
from carfollow_ros.wiring.inputs.driver import ACCELERATOR, BRAKE
from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.inputs.mapping import SCAN, Input, reader
from carfollow_ros.wiring.inputs.stamps import Stamps
from carfollow_ros.wiring.pilot import Pilot

from helpers import run

INF, NAN, EPOCH = math.inf, math.nan, 1.7e9


def accepted(stamp, times=None):
    """Return the times at which a message with `stamp(time)` was used, and the watcher."""
    stamps, times = Stamps(), np.arange(0, 20, 0.05) if times is None else times
    return [t for t in times if stamps.accept(stamp(t), EPOCH + t, 500 + t, 0.5)], stamps


@pytest.mark.parametrize('stamp', [
    lambda t: 0.0, lambda t: EPOCH + t - 0.08, lambda t: 12 + t, lambda t: EPOCH + 3600 + t,
    lambda t: EPOCH + t - 0.03 * random.Random(t).random(), lambda t: 12 + t * 0.9995,
    lambda t: EPOCH + t - 7 * (t > 10), lambda t: 100 + t % 6,
    lambda t: EPOCH + t + 1e6 * (10 < t < 10.06)])
def test_any_steady_clock_works(stamp):
    assert len(accepted(stamp)[0]) == 400


@pytest.mark.parametrize('base', [EPOCH, 12])
@pytest.mark.parametrize('stamp, until', [(lambda t: min(t, 5), 5.01),
                                          (lambda t: t - min(max(t - 5, 0) * 0.2, 2), 6.3)])
def test_stamps_that_stop_or_fall_behind_are_stale_for_good(base, stamp, until):
    used, stamps = accepted(lambda t: base + stamp(t))
    assert until - 0.1 < max(used) < until and 'stamps' in stamps.problem


@pytest.mark.parametrize('base', [EPOCH, 12])
@pytest.mark.parametrize('error', [lambda t: -0.33 * (t > 5), lambda t: -0.6 * (t > 5),
                                   lambda t: -0.3 * (t > 5),
                                   lambda t: 0.4 * (5 < t < 5.06), lambda t: 80 * (5 < t < 5.06)])
def test_clock_that_steps_back_or_a_stamp_from_the_future_costs_a_moment(base, error):
    assert max(np.diff([*accepted(lambda t: round(base + t + error(t), 3))[0], 20])) < 0.5


def test_paused_bag_goes_on_but_a_backlog_does_not():
    times = [t for t in np.arange(0, 20, 0.05) if not 5 < t < 8]
    assert len(accepted(lambda t: 12 + t - 2.9 * (t > 6), times)[0]) == len(times)
    assert max(accepted(lambda t: EPOCH + t - 2.9 * (t > 6), times)[0]) <= 5


def test_latency_is_measured_only_on_our_own_clock():
    assert accepted(lambda t: EPOCH + t - 0.12)[1].latency == pytest.approx(0.12, abs=1e-4)
    assert accepted(lambda t: 12 + t)[1].latency is None


@pytest.mark.parametrize('ranges, expected', [
    ([9, 2.0], 2.0), ([9, 0.05], -INF), ([9, 3.5], INF), ([9, 9], INF), ([9, 0.0], NAN),
    ([9], NAN)])
def test_beam_keeps_to_the_scans_limits(ranges, expected):
    warnings = []
    read = reader('lead_range', Input(field='ranges[1]'), SCAN, warn=warnings.append)
    found = read(SimpleNamespace(ranges=ranges, range_min=0.12, range_max=3.5))
    assert found == pytest.approx(expected, nan_ok=True) and len(warnings) == (len(ranges) == 1)


def drive(pilot, seconds, foot):
    """Close the loop; `foot(time)` is the driver's own acceleration, or None."""
    plant, rows = Plant(Vehicle(lag=0.5, delay=0.1), 20, 0.02), []
    for step in range(round(seconds * 50)):
        own = foot(step / 50)
        pilot.driver.take(ACCELERATOR, float((own or 0) > 0), 0.05)
        pilot.driver.take(BRAKE, float((own or 0) < 0), 0.05)
        inbox = Inbox(INF, 0.0, plant.speed)
        command = pilot.step(step / 50, inbox)
        plant.advance(own if own is not None else command.acceleration if command else 0.0)
        rows.append((command, plant.speed))
    return rows


def test_accelerator_is_yielded_to_teaches_nothing_and_is_taken_back_smoothly():
    rows = drive(Pilot({'set_speed': 20}), 30, lambda t: 1.2 if 2 <= t < 8 else None)
    assert {command[:2] for command, _ in rows[100:400]} == {(0, 'override')}
    commands = np.array([command.acceleration for command, _ in rows])
    assert np.abs(np.diff(commands)).max() < 0.21 and commands.min() > -1.5
    assert max(abs(command.terms.integral) for command, _ in rows) < 0.05
    assert rows[-1][1] == pytest.approx(20, abs=0.05)


def test_brake_disengages_until_a_resume():
    pilot = Pilot({'set_speed': 20})
    rows = drive(pilot, 6, lambda t: -1 if 2 <= t < 3 else None)
    assert rows[99][0] and not any(command for command, _ in rows[100:])
    pilot.driver.take(BRAKE, NAN, 0.05)
    assert not pilot.resume()
    pilot.driver.take(BRAKE, 0, 0.05)
    assert pilot.resume() and drive(pilot, 1, lambda t: None)[-1][0].mode == 'cruise'


def test_accelerator_that_falls_silent_counts_as_released():
    pilot = Pilot({})
    pilot.driver.take(ACCELERATOR, 1, 0.05)
    modes = []
    for step in range(50):
        inbox = Inbox(INF, 0.0, 20.0)
        modes.append(pilot.step(step / 50, inbox).mode)
    assert modes[20] == 'override' and modes[30] == 'cruise'


@pytest.mark.parametrize('law', ['road', 'paper'])
def test_vehicle_that_only_follows_stops_without_a_lead_and_goes_on_with_one(law):
    trace = run(duration=40, initial={'gap': 10, 'speed': 5}, lead={'speed': 5},
                radar={'dropouts': [{'start': 3, 'end': 15}]},
                controller={'law': law, 'when_no_lead': 'stop'}).trace
    assert trace['speed'][700] < 0.01 and trace['speed'][-1] == pytest.approx(5, abs=0.3)
    assert law == 'paper' or trace['acceleration'].min() > -1.2


@pytest.mark.parametrize('law', ['road', 'paper'])
def test_resume_ends_the_fault_of_a_speed_that_jumped_and_stayed(law):
    pilot, faults = Pilot({'law': law}), []
    for step in range(200):
        if step == 150:
            pilot.resume()
        inbox = Inbox(INF, 0.0, (5.0 if step < 50 else 25.0) + 0.01 * (step % 2))
        faults.append(pilot.step(step / 50, inbox).fault)
    assert 'resume' in faults[149] and not faults[-1]
