import shlex
from dataclasses import replace

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.sweep import Campaign, shipped_sweeps
from carfollow_ros.scenario import library
from carfollow_ros.scenario.emergencies import Emergencies
from carfollow_ros.simulation.emergencies import judge, reference_gap

from helpers import carfollow, rows, strict_json

SMALL = 'scenario: cut_in_emergency\nvary: {vehicle.lag: [0.3]}\n'


def copy(tmp_path, draws):
    text = shipped_sweeps()['emergencies'].read_text()
    (tmp_path / 'mine.yaml').write_text(text.replace('draws: 100000', f'draws: {draws}'))
    return tmp_path / 'mine.yaml'


def emergency(speed, cut_in, **more):
    return library.load(library.find('cut_in_emergency')[0], {
        'initial.speed': speed, 'set_speed': speed, 'cut_ins': [{'time': 2, **cut_in}], **more})


@pytest.mark.slow
def test_road_avoids_the_first_few_hundred(tmp_path):
    done = carfollow('sweep', copy(tmp_path, 300), '--workers=1', '--out', tmp_path / 'out')
    assert done.returncode == 0 and 'Avoidable collisions: 0\n' in done.stdout
    assert sum(row['avoidable'] == 'True' for row in rows(tmp_path / 'out' / 'results.csv')) > 200


@pytest.mark.slow
def test_collision_is_counted_and_reruns_as_a_scenario(tmp_path):
    done = carfollow('sweep', copy(tmp_path, 30), '--set=confirm_time=1.5', '--workers=1',
                     '--json', '--out', tmp_path / 'out')
    hits = [row for row in rows(tmp_path / 'out' / 'results.csv') if row['collision'] == 'True']
    assert done.returncode == 1 and strict_json(done.stdout)['avoidable_collisions'] == len(hits)
    assert f'Avoidable collisions: {len(hits)}' in (tmp_path / 'out' / 'report.html').read_text()
    again = carfollow(*shlex.split(hits[0]['rerun'])[1:], '--engine', 'direct', '--json',
                      '--out', tmp_path / 'one')
    assert strict_json(again.stdout)['impact_speed'] == float(hits[0]['impact_speed'])


def test_reference_model_stops_in_the_distance_of_the_formula():
    scenario = emergency(20, {'gap': 50, 'speed': 0}, vehicle={'delay': 0.15,
                                                               'min_acceleration': -8})
    assert reference_gap(scenario, scenario.cars()[0], 0.35) == pytest.approx(50 - 10 - 25)


def test_run_ends_early_only_once_the_car_brakes_enough(tmp_path):
    settings = Campaign(str(copy(tmp_path, 1)), {}).sweep.emergencies
    scenario = emergency(25, {'gap': 60, 'speed': [[2, 15], [7, 0]]})
    early, whole = (judge(scenario, replace(settings, end_early=flag)) for flag in (True, False))
    assert early['passed'] and whole['passed'] and 2.5 < early['ended'] < whole['ended'] / 2


def test_section_that_is_varied_whole_is_what_the_controller_is_told(tmp_path):
    (tmp_path / 'mine.yaml').write_text(
        'scenario: cut_in_emergency\ndraws: 1\nemergencies: {misjudged: 0}\nvary: '
        '{vehicle: [{lag: 0.9}], radar: [{latency: 0.3}], controller: [{actuator_delay: 0.4}]}')
    words = shlex.split(Campaign(str(tmp_path / 'mine.yaml'), {}).rerun(0))
    assert {'--set=actuator_lag=0.9', '--set=sensor_latency=0.3'} <= set(words)
    assert not any(word.startswith('--set=actuator_delay') for word in words)


@pytest.mark.parametrize('text, message', [
    ('emergencies: {}', 'add a count'),
    ('draws: 5\nemergencies: {speed: [1, 2, 3]}', 'a number or a pair'),
    ('draws: 5\nemergencies: {speed: fast}', 'must be a number'),
    ('draws: 5\nemergencies: {}\nset: {initial.speed: 3}', 'decided by the emergencies'),
    ('draws: 5\nemergencies: {}\nset: {followers: [{count: 2}]}', 'need an empty road'),
    ('draws: 5\nemergencies: {}\nplot: {r157: true}', 'remove plot')])
def test_bad_sweep_gets_one_message(tmp_path, text, message):
    (tmp_path / 'bad.yaml').write_text(SMALL + text)
    with pytest.raises(InputError, match=message):
        Campaign(str(tmp_path / 'bad.yaml'), {})


def test_cut_in_whose_braking_a_noisy_rate_hides_is_not_waited_on():
    scenario = emergency(29.688, {'gap': 66.778, 'speed': [[2, 10.348], [8.4035, 0]]}, **{
        'vehicle': {'lag': 0.873, 'delay': 0.222, 'min_acceleration': -8.088},
        'radar': {'rate': 26.984222, 'latency': 0.083, 'range_noise': 0.296, 'speed_noise': 0.02,
                  'range_rate_noise': 0.176, 'reach': 200},
        'actuator_lag': 0.74, 'actuator_delay': 0.19, 'min_acceleration': -8.088,
        'time_headway': 1.436, 'seed': 435165721, 'duration': 18})
    assert judge(scenario, Emergencies())['min_gap'] > 0.5
