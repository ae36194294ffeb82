"""`carfollow identify`, on plants that share no code with the package."""

import numpy as np
import pytest
from scipy import signal

from carfollow_ros.analysis.identification import identify
from carfollow_ros.errors import InputError
from carfollow_ros.wiring.parameter_file import load_parameters

from helpers import carfollow, strict_json

FINE = 0.002


def steps(rng, seconds):
    time = np.arange(0, seconds, FINE)
    edges = np.round(np.cumsum(rng.uniform(1.5, 3.5, seconds)) * 10) / 10
    return time, np.resize([0, 1, 0, -2, 1, -1, 0, 1.2], seconds + 1)[
        np.searchsorted(edges - 1e-6, time)]


def lagged(time, command, lag, delay):
    late = np.interp(time - delay, time, command)
    return signal.lfilter(*signal.bilinear([1], [lag, 1], 1 / FINE), late)


def record(time, command, acceleration, rng, every=10, noise=0.03):
    """Add drag and rolling hills, and sample the speed with noise."""
    speed = 20 + np.cumsum(acceleration + 0.15 * np.sin(time / 15)) * FINE
    speed -= np.cumsum(3e-4 * speed ** 2) * FINE
    speed = speed[3::every] + rng.normal(0, noise, len(speed[3::every]))
    return time[::10], command[::10], time[3::every], speed


@pytest.mark.parametrize('seed', range(12))
def test_random_noisy_plants_are_found(seed):
    rng = np.random.default_rng(seed)
    lag, delay, gain = rng.uniform(0.1, 1.1), rng.uniform(0, 0.4), rng.uniform(0.7, 1.3)
    time, command = steps(rng, 70)
    found = identify(*record(time, command, gain * lagged(time, command, lag, delay), rng,
                             every=(10, 50)[seed % 2]))
    assert found.drive is None and found.chosen.gain == pytest.approx(gain, abs=0.05)
    assert found.chosen.lag == pytest.approx(lag, abs=0.07)
    assert found.chosen.delay == pytest.approx(delay, abs=0.05)
    assert abs(found.chosen.lag - lag) < 4 * found.chosen.lag_error + 0.01


def test_drive_and_brake_are_told_apart_and_the_brakes_are_used():
    rng = np.random.default_rng(1)
    time, command = steps(rng, 120)
    found = identify(*record(time, command, lagged(time, np.maximum(command, 0), 0.8, 0.2)
                             + 0.8 * lagged(time, np.minimum(command, 0), 0.25, 0.1), rng))
    assert found.drive[:3] == pytest.approx((0.8, 0.2, 1), abs=0.07)
    assert found.chosen[:3] == found.brake[:3] == pytest.approx((0.25, 0.1, 0.8), abs=0.05)


def test_base_that_takes_a_speed():
    rng = np.random.default_rng(1)
    time, command = steps(rng, 40)
    asked = 1 + 0.3 * command
    speed = 1 + lagged(time, asked - 1, 0.15, 0.06) + rng.normal(0, 0.01, len(time))
    recording = time[::10], asked[::10], time[::10], speed[::10]
    assert identify(*recording, True).chosen[:2] == pytest.approx((0.15, 0.06), abs=0.02)
    with pytest.raises(InputError, match='--speed-command'):
        identify(*recording)


@pytest.mark.parametrize('make, words', [
    (lambda time, command: (0 * command, 0 * command), 'never changes'),
    (lambda time, command: (0.02 * command, 0.02 * command), 'too steady|too little'),
    (lambda time, command: (0.3 * np.sin(time / 6),) * 2, 'too steady|too little'),
    (lambda time, command: (command, 0.3 * np.sin(time)), 'did not drive'),
    (lambda time, command: (command, -command), 'sign and unit'),
    (lambda time, command: (command, 3.6 * command), 'sign and unit')])
def test_recording_that_cannot_tell_is_refused(make, words):
    rng = np.random.default_rng(1)
    time, command = steps(rng, 60)
    command, effect = make(time, command)
    with pytest.raises(InputError, match=words):
        identify(*record(time, command, lagged(time, effect, 0.5, 0.1), rng))


def test_shipped_manoeuvre_gives_its_vehicle_and_a_parameter_file(tmp_path):
    pytest.importorskip('rosbags')
    carfollow('run', 'identify', '--engine', 'direct', '--record', '--out', tmp_path / 'drive')
    for source in ('bag', 'trace.csv'):
        found = strict_json(carfollow('identify', tmp_path / 'drive' / source, '--json', '--out',
                                      tmp_path / 'fit').stdout)
        assert found['actuator_lag'] == pytest.approx(0.6, abs=0.04)
        assert found['actuator_delay'] == pytest.approx(0.14, abs=0.03)
        assert 0.3 < found['shortest_stable_headway'] < 1.5
    values = load_parameters(str(tmp_path / 'fit' / 'identified.yaml'))
    assert values['actuator_lag'] == pytest.approx(found['actuator_lag'], abs=1e-3)


def test_steady_drive_is_refused_with_what_to_drive(tmp_path):
    path = tmp_path / 'steady.csv'
    path.write_text('time,speed,command\n' + ''.join(f'{i / 10},20,0\n' for i in range(300)))
    done = carfollow('identify', path, '--out', tmp_path / 'out')
    assert done.returncode == 2 and 'steady.csv' in done.stderr and 'show identify' in done.stderr
