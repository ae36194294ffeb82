"""`carfollow assess`, as a user or a CI job runs it."""

import shlex
from xml.etree import ElementTree

import pytest

from carfollow_ros.jobs.assessment import Assessment
from carfollow_ros.jobs.assessment_run import Candidate, run_point
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.report.assessment import assessment_text
from carfollow_ros.scenario import suites

from helpers import ROOT, carfollow, strict_json


def assess(out, *arguments):
    done = carfollow('assess', '--json', '--out', out, *arguments)
    return done.returncode, strict_json(done.stdout)


@pytest.mark.slow
def test_passenger_car_passes_every_point(tmp_path):
    status, summary = assess(tmp_path, '--params', 'passenger_car', '--set', 'set_speed=36.2')
    assert status == 0 and summary['passed'] and summary['complete']
    ncap = summary['suites']['ncap']
    assert (ncap['scored_runs'], ncap['collisions']) == (72, 0)
    assert not any(suite['avoidable_collisions'] or suite['left_out']
                   for suite in summary['suites'].values())


@pytest.fixture(scope='module')
def weak(tmp_path_factory):
    folder = tmp_path_factory.mktemp('weak')
    own = folder / 'my <van>.yaml'
    own.write_text('/**:\n  ros__parameters: {min_acceleration: -1.5, set_speed: 12.0}\n')
    return folder, *assess(folder / 'out', '--params', own, '--suite', 'iso',
                           '--junit', folder / 'ci' / 'iso.xml')


def test_weak_brakes_fail_with_their_cause(weak):
    folder, status, summary = weak
    assert status == 1 and not summary['passed'] and 'weak brakes' in summary['causes']
    page = (folder / 'out' / 'report.html').read_text()
    assert 'the brakes give 1.5 m/s²' in page and 'data:image/png' in page
    assert 'no Euro NCAP rating' in page and 'Unconfirmed in iso_stop' in page
    assert 'beyond the set speed of 43 km/h' in page
    assert '<van>' not in page and 'my &lt;van&gt;.yaml' in page


def test_junit_has_every_point(weak):
    folder, _, summary = weak
    iso = summary['suites']['iso']
    cases = ElementTree.parse(folder / 'ci' / 'iso.xml').findall('.//testcase')
    skipped = [case for case in cases if case.find('skipped') is not None]
    failed = [case for case in cases if case.find('failure') is not None]
    assert len(cases) == len(skipped) + iso['runs'] == 17 and len(failed) == iso['failures']


def test_printed_command_repeats_a_failure(weak):
    folder, _, summary = weak
    point = next(point for point in summary['suites']['iso']['points'] if point['impact_speed'])
    _, *words = shlex.split(point['rerun'])
    done = carfollow(*words, '--engine=direct', '--json', '--out', folder / 'again')
    assert done.returncode == 1
    assert strict_json(done.stdout)['impact_speed'] == point['impact_speed']


def test_car_suites_are_left_out_for_a_robot_and_nothing_run_is_no_pass(tmp_path):
    status, summary = assess(tmp_path, '--params', 'scan_robot', '--suite', 'ncap')
    assert status == 1 and not summary['passed']
    assert 'small robot' in summary['suites']['ncap']['left_out']


def test_own_class_is_assessed_under_its_name(tmp_path):
    (tmp_path / 'lazy.py').write_text('class Lazy:\n    def step(self, *_):\n        return 0.0\n')
    status, summary = assess(tmp_path / 'out', '--law', f'{tmp_path}/lazy.py:Lazy',
                             '--suite', 'iso', '--set', 'set_speed=10.1')
    assert (status, summary['law']) == (1, 'Lazy') and summary['causes']['the controller']


def test_class_that_only_brakes_passes_no_test(tmp_path):
    (tmp_path / 'shy.py').write_text('class Shy:\n    def step(self, *_):\n        return -3.0\n')
    _, summary = assess(tmp_path / 'out', '--law', f'{tmp_path}/shy.py:Shy', '--suite', 'r157',
                        '--set', 'set_speed=3')
    assert summary['failures'] == summary['runs'] == 3


@pytest.mark.slow
def test_class_that_drives_a_sixth_too_slowly_is_not_put_to_the_test(tmp_path):
    (tmp_path / 'sly.py').write_text(
        (ROOT / 'examples' / 'idm.py').read_text().replace('haste ** 4', '(1.2 * haste) ** 9'))
    _, summary = assess(tmp_path / 'out', '--law', f'{tmp_path}/sly.py:IDM', '--suite', 'ncap',
                        '--set', 'set_speed=4.2')
    assert summary['causes'].keys() == {"not keeping the test's speed"}


def test_points_beyond_what_the_sensor_allows_are_left_out(tmp_path):
    _, summary = assess(tmp_path, '--set', 'sensor_range=14', '--suite', 'r157')
    r157 = summary['suites']['r157']
    assert 0 < r157['runs'] < 20 and 'that sensor_range allows' in r157['left_out']


def test_repeated_params_are_stacked(tmp_path):
    (tmp_path / 'slow one.yaml').write_text('/**:\n  ros__parameters: {set_speed: 2.0}\n')
    _, summary = assess(tmp_path / 'out', '--params', 'lorry', '--params',
                        tmp_path / 'slow one.yaml', '--suite', 'r157')
    assert (summary['vehicle']['set_speed'], summary['vehicle']['time_headway']) == (2, 2)


def test_unfinished_suite_has_not_passed():
    assessment = Assessment(Candidate(VehicleChoice('passenger_car').read()), ['iso'], 1, [])
    summary = assessment.summary()
    assert summary['suites']['iso']['passed'] is False and 'UNFINISHED' in assessment_text(summary)


def test_error_in_an_own_class_names_its_line_and_the_run(tmp_path):
    source = (ROOT / 'examples' / 'idm.py').read_text() + '\n    step = lambda *_: 1 / 0\n'
    (tmp_path / 'idm.py').write_text(source)
    done = carfollow('assess', '--law', f'{tmp_path}/idm.py:IDM', '--suite', 'iso',
                     '--out', tmp_path / 'out')
    assert done.returncode == 2
    assert f'idm.py:{len(source.splitlines())}:' in done.stderr and '(in iso_' in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize('arguments, named', [
    (['--set', 'time_headway=-1'], 'time_headway'), (['--set', 'set_speed=0'], 'set_speed'),
    (['--params', 'nowhere.yaml'], 'nowhere.yaml'), (['--seed', '-1'], '--seed')])
def test_bad_input_is_refused_before_any_run(tmp_path, arguments, named):
    done = carfollow('assess', '--out', tmp_path / 'out', *arguments)
    assert done.returncode == 2 and named in done.stderr and not (tmp_path / 'out').exists()


def failures(summary, suite):
    return [point for point in summary['suites'][suite]['points'] if not point['passed']]


def test_printed_command_fails_for_a_speed_that_was_not_kept(tmp_path):
    (tmp_path / 'shy.py').write_text('class Shy:\n    def step(self, *_):\n        return -3.0\n')
    _, summary = assess(tmp_path / 'out', '--law', f'{tmp_path}/shy.py:Shy', '--suite', 'iso',
                        '--set', 'set_speed=11')
    assert not any(point['passed'] for point in summary['suites']['iso']['points'])
    point = next(point for point in failures(summary, 'iso')
                 if point['cause'] == "not keeping the test's speed")
    _, *words = shlex.split(point['rerun'])
    done = carfollow(*words, '--json', '--out', tmp_path / 'again')
    missed = [check['metric'] for check in strict_json(done.stdout)['checks']
              if not check['passed']]
    assert done.returncode == 1 and missed == ['final_speed']


@pytest.mark.parametrize('defects, cause', [
    ({'emergency_braking': False}, 'no emergency braking'),
    ({'sensor_latency': 0.9}, 'sensor delay'),
    ({'emergency_braking': False, 'sensor_latency': 0.9}, 'no emergency braking and sensor delay')])
def test_setting_that_causes_a_collision_is_named(defects, cause):
    candidate = Candidate(VehicleChoice('passenger_car').read(), defects)
    vehicle = candidate.vehicle.updated(candidate.overrides)
    verdicts = (run_point(candidate, point) for point in suites.points_of('r157', vehicle, 1, 30.0)
                if point.test.name == 'r157_cut_in')
    collision = next(verdict for verdict in verdicts if verdict.cause == cause)
    assert collision.impact_speed and all(name in ' '.join(collision.findings) for name in defects)


def test_failure_on_a_climb_names_the_weak_engine():
    candidate = Candidate(VehicleChoice('passenger_car').read(),
                          {'set_speed': 5.5, 'vehicle.max_acceleration': 0.4})
    vehicle = candidate.vehicle.updated(candidate.overrides)
    points = suites.points_of('random', vehicle, 1, 5.5)
    verdicts = (run_point(candidate, point) for point in points)
    failure = next(verdict for verdict in verdicts if not verdict.passed)
    assert 'The climb' in ' '.join(failure.findings)


@pytest.mark.parametrize('method', ['step', '__init__'])
def test_error_in_an_own_class_leaves_no_earlier_passes_in_the_junit_file(tmp_path, method):
    (tmp_path / 'bad.py').write_text('class Bad:\n    def step(self, *_):\n        return 0\n'
                                     f'    def {method}(self, *_):\n        return 1 / 0\n')
    (tmp_path / 'iso.xml').write_text('<testsuites><testcase name="earlier"/></testsuites>')
    done = carfollow('assess', '--law', f'{tmp_path}/bad.py:Bad', '--suite', 'iso', '--workers', 1,
                     '--junit', tmp_path / 'iso.xml', '--out', tmp_path / 'out')
    cases = ElementTree.parse(tmp_path / 'iso.xml').findall('.//testcase')
    assert done.returncode == 2 and cases and all(len(case) for case in cases)


def test_junit_file_never_replaces_the_own_class(tmp_path):
    file = tmp_path / 'bad.py'
    file.write_text('1 / 0\n')
    done = carfollow('assess', '--law', f'{file}:Bad', '--junit', file, '--out', tmp_path / 'out')
    assert done.returncode == 2 and 'is an input' in done.stderr and file.read_text() == '1 / 0\n'
