"""A vehicle's parameter files in simulations."""

import shlex

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.deployment.simulation_session import from_launch
from carfollow_ros.jobs.session import Session
from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.simulation.engine import simulate

from helpers import carfollow, needs_ros, rows, strict_json

OWN_LORRY = VehicleChoice('lorry', prevails=True)
LAUNCH = {**dict.fromkeys(['params', 'params_file', 'law', 'set', 'out', 'namespace'], ''),
          **dict.fromkeys(['compare', 'realtime', 'network', 'record', 'own_vehicle'], 'false'),
          'scenario': 'queue'}
EMERGENCIES = """
scenario: cut_in_emergency
draws: 12
emergencies: {}
set: {expect: {}}
vary: {vehicle.lag: {min: 0.1, max: 0.2}, seed: [1, 2]}
"""


def load(name, vehicle, *assignments):
    scenario, = Session([str(name)], list(assignments), vehicle=vehicle).load()
    return scenario


def car_file(tmp_path, keys):
    (tmp_path / 'my car.yaml').write_text(f'/**: {{ros__parameters: {{{keys}}}}}')
    return str(tmp_path / 'my car.yaml')


def test_lorry_follows_at_its_own_gap(tmp_path):
    (tmp_path / 'follow.yaml').write_text(
        'duration: 80\ninitial: {gap: 70, speed: 20}\nlead: {speed: 20}')
    result = simulate(load(tmp_path / 'follow.yaml', VehicleChoice('lorry')))
    assert result.metrics['final_gap'] == pytest.approx(6 + 2 * 20, abs=0.5) and not result.notes


def test_scenario_overrules_the_file_and_says_so():
    scenario = load('queue', VehicleChoice('lorry'), 'vehicle.delay=0.3')
    note, = scenario.warnings
    assert scenario.vehicle.lag == 0.5 and scenario.cars()[0].controller['actuator_lag'] == 0.7
    assert 'vehicle.lag is 0.5, not 0.7' in note and '--own-vehicle' in note
    assert 'vehicle.delay' not in note


def test_own_vehicle_keeps_the_situation_and_yields_to_set():
    snow = load('snow', OWN_LORRY, 'vehicle.delay=0.3')
    assert (snow.vehicle.lag, snow.vehicle.delay, snow.vehicle.friction) == (0.7, 0.3, 0.28)
    assert snow.controller['time_headway'] == 2
    assert load('ghost_far', OWN_LORRY).radar.ghosts
    assert not load('range_only', OWN_LORRY).radar.has_range_rate
    assert load('busy_bend', OWN_LORRY).traffic.ego_width == 2.55


@pytest.mark.parametrize('name', ['stopped_car_50', 'lead_brakes_gently', 'hill_descent_stop'])
def test_lorry_stops_in_time(name):
    result = simulate(load(name, OWN_LORRY))
    assert result.metrics['min_gap'] > 3 and result.metrics['peak_braking'] <= 5


def test_keys_that_no_simulation_uses_are_named():
    notes = ' '.join(load('queue', VehicleChoice('small_robot')).warnings)
    assert 'does not exercise' in notes and 'output' in notes


def test_own_vehicle_needs_a_file():
    with pytest.raises(InputError, match='add --params'):
        load('queue', VehicleChoice(prevails=True))


@pytest.mark.parametrize('name', ['params', 'params_file'])
def test_parents_file_counts_only_if_it_is_for_us(tmp_path, name):
    (tmp_path / 'nav2.yaml').write_text('amcl: {ros__parameters: {rate: 3}}')
    for file in (tmp_path / 'nav2.yaml', tmp_path / 'absent.yaml'):
        assert from_launch({**LAUNCH, name: str(file)}, [], print).vehicle == VehicleChoice()
    for handed in ([], [name]):
        assert from_launch({**LAUNCH, name: 'lorry'}, handed, print).vehicle.params == 'lorry'


def test_changed_file_is_another_sweep(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = [Campaign('cut_in', {}, None, VehicleChoice(car_file(tmp_path, f'k1: {k1}')))
               .open(None) for k1 in (1, 2, 1)]
    assert folders[0] == folders[2] != folders[1]


@pytest.mark.slow
def test_emergencies_run_on_the_vehicle_and_rerun_alone(tmp_path):
    (tmp_path / 'mine.yaml').write_text(EMERGENCIES)
    files = f'lorry {shlex.quote(car_file(tmp_path, "speed_limit: 15"))}'
    carfollow('sweep', tmp_path / 'mine.yaml', '--params', files, '--own-vehicle', '--workers', 1,
              '--out', tmp_path / 'a')
    table = rows(tmp_path / 'a' / 'results.csv')
    assert 'vehicle.lag' not in table[0] and max(float(row['speed']) for row in table) <= 15
    row = next(row for row in table if row['avoidable'] == 'True')
    again = strict_json(carfollow(*shlex.split(row['rerun'])[1:], '--engine', 'direct', '--json',
                                  '--out', tmp_path / 'b').stdout)
    assert again['parameters']['actuator_lag'] == 0.7 and again['peak_braking'] <= 5
    assert again['min_gap'] <= float(row['min_gap'])


@needs_ros
@pytest.mark.slow
def test_both_engines_give_the_same_trace(tmp_path):
    files = f'lorry {shlex.quote(car_file(tmp_path, "rate: 25, k1: 1, k2: auto"))}'
    for engine in ('ros', 'direct'):
        carfollow('run', 'busy_bend', '--params', files, '--own-vehicle', '--set', 'duration=4',
                  '--engine', engine, '--out', tmp_path / engine)
    ros, direct = (rows(tmp_path / engine / 'trace.csv') for engine in ('ros', 'direct'))
    assert len(ros) == 101 and ros == direct
