"""Replay as a regression tool: suites, differences, moments and saved scenarios."""

import math
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest

from carfollow_ros.analysis import deciders
from carfollow_ros.analysis.moments import moments
from carfollow_ros.errors import InputError
from carfollow_ros.files.shipped import version
from carfollow_ros.files.yaml_file import parse_yaml
from carfollow_ros.jobs.drives import Drives
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.jobs.replay_scenario import scenario_text
from carfollow_ros.report.runs import report

from drives import replay, write_bag
from helpers import ROOT, carfollow, rows, run, strict_json

HEADER = 'time,lead_range,lead_range_rate,ego_speed\n'


def write_drive(path, brakes_at=30.0, braking=2.0, seconds=50, cell=lambda time, gap: gap):
    """At 20 m/s and 40 m the lead sheds 6 m/s, and the driver does the same 1.5 s later."""
    time = np.arange(seconds * 10 + 1) / 10
    lead, ego = (20 - np.clip((time - brakes_at - late) * braking, 0, 6) for late in (0, 1.5))
    rate = lead - ego
    gap = 40 + np.append(0, np.cumsum((rate[1:] + rate[:-1]) / 20))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(HEADER + ''.join(f'{t},{cell(t, round(g, 4))},{r:.4f},{v:.4f}\n'
                                     for t, g, r, v in zip(time, gap, rate, ego)))
    return path


def column(path, name):
    return np.array([float(row[name]) for row in rows(path)])


@pytest.fixture(scope='module')
def manual(tmp_path_factory):
    """Run the manual's three commands, on a folder of three drives."""
    folder = tmp_path_factory.mktemp('manual')
    write_drive(folder / 'drives' / 'gentle.csv', 20, 0.5)
    write_drive(folder / 'drives' / 'monday' / 'hard <b>.csv', 30, 5)
    write_drive(folder / 'drives' / 'medium.csv', 25, 2)
    page = (ROOT / 'docs' / 'replay.md').read_text()
    commands = re.search(r'```sh\n(carfollow replay --each .*?)```', page, re.S)[1]
    words = [shlex.split(line, comments=True)[1:] for line in commands.splitlines()]
    assert len(words) == 3
    words[2] += ['--engine=direct', '--out=results/worst']
    return folder, [carfollow(*line, cwd=folder) for line in words]


def test_changed_headway_shows_where_each_drive_differs_most(manual):
    folder, done = manual
    assert [step.returncode for step in done] == [0, 1, 0], [step.stderr for step in done]
    drives = strict_json((folder / 'results' / 'changed' / 'metrics.json').read_text())
    largest = [drive['difference']['largest'] for drive in drives]
    assert len(drives) == 3 and largest == sorted(largest, reverse=True)
    for drive in drives:
        old, new = (folder / 'results' / suite / 'runs' / drive['name'] / 'trace.csv'
                    for suite in ('accepted', 'changed'))
        apart = np.abs(column(new, 'command') - column(old, 'command'))
        assert drive['difference'] == pytest.approx({
            'against': 'baseline', 'largest': apart.max(), 'rms': math.sqrt(np.mean(apart ** 2)),
            'time': column(new, 'time')[apart.argmax()]})
        assert drive['version'] == version()
        assert f'{drive["difference"]["time"]:.2f}' in done[1].stdout


def test_page_of_a_suite_links_to_each_drive_and_keeps_its_name_text(manual):
    results = manual[0] / 'results' / 'changed'
    page = (results / 'report.html').read_text()
    assert 'hard &lt;b&gt;.csv' in page and 'runs/monday/hard%20%3Cb%3E.csv/report.html' in page
    assert 'Largest difference' in (results / 'runs/monday/hard <b>.csv/report.html').read_text()


def test_worst_moment_runs_by_itself(manual):
    folder, _ = manual
    worst, *_ = strict_json((folder / 'results' / 'changed' / 'metrics.json').read_text())
    scenario = parse_yaml((folder / 'worst.yaml').read_text())
    assert worst['name'] in scenario['title'] and scenario['controller']['time_headway'] == 1.8
    assert 'recording' not in scenario['lead']


def test_unreadable_file_fails_alone_and_new_or_gone_drives_are_named(manual, tmp_path):
    write_drive(tmp_path / 'drives' / 'gentle.csv', 20, 0.5)
    write_drive(tmp_path / 'drives' / 'added.csv', 5, 6, seconds=12)
    (tmp_path / 'drives' / 'broken.csv').write_text('nothing of use\n')
    (tmp_path / 'limits.yaml').write_text('min_command: {min: -3}\n')
    done = carfollow('replay', '--each', 'drives', '--baseline', manual[0] / 'results/accepted',
                     '--expect', 'limits.yaml', '--junit', 'ci.xml', '--json', cwd=tmp_path)
    drives = strict_json(done.stdout)
    assert done.returncode == 1 and [(drive['name'], drive['passed']) for drive in drives] == [
        ('added.csv', False), ('broken.csv', False), ('gentle.csv', True)]
    assert 'added.csv is new' in done.stderr and 'medium.csv is in the baseline' in done.stderr
    suite = ElementTree.parse(tmp_path / 'ci.xml').find('testsuite')
    assert [suite.get(key) for key in ('tests', 'failures', 'errors', 'skipped')] == list('5112')


@pytest.mark.parametrize('arguments, named', [
    (['--set', 'time_headway=-1'], 'time_headway'), (['--baseline', 'drives'], '--baseline'),
    (['--start', '5', '--end', '5'], '--end'), (['--junit', 'drives'], 'is an input')])
def test_bad_option_is_no_fault_of_a_drive(tmp_path, arguments, named):
    write_drive(tmp_path / 'drives' / 'one.csv')
    done = carfollow('replay', '--each', 'drives', *arguments, cwd=tmp_path)
    assert done.returncode == 2 and named in done.stderr and not (tmp_path / 'results').exists()


def test_folder_gives_each_bag_and_csv_file_once(tmp_path):
    write_bag(tmp_path / 'bag', 'mcap')
    write_bag(tmp_path / 'old.bag', 'ros1')
    write_drive(tmp_path / 'day' / 'one.CSV')
    write_drive(tmp_path / 'out' / 'trace.csv')
    (tmp_path / 'day' / 'up').symlink_to(tmp_path)
    (tmp_path / 'notes.txt').write_text('')
    drives = Drives([str(tmp_path)], [str(tmp_path / 'out')])
    assert list(drives.found) == ['bag', 'day/one.CSV', 'old.bag']
    assert drives.others == ['notes.txt']
    assert list(Drives([str(tmp_path / 'bag')], []).found) == ['bag']


def test_missed_limit_names_its_time_and_gets_a_close_up(tmp_path):
    (tmp_path / 'limits.yaml').write_text('min_command: {min: -1}\nmean_gap: {max: 1}\n')
    result = replay(write_drive(tmp_path / 'drive.csv', braking=5),
                    expect=str(tmp_path / 'limits.yaml'))
    lowest = result.trace['time'][result.trace['command'].argmin()]
    assert [check.time for check in result.checks] == [lowest, None]
    assert f' at {lowest:.2f} s' in result.problems[0]
    assert moments(result)[0].time == lowest
    assert f'At {lowest:.2f} s. Missed: min_command' in report([[result]]).decode()


def test_time_of_a_platoon_is_that_of_its_worst_car():
    result = run(duration=25, initial={'speed': 20, 'gap': 30}, followers=[{'count': 3}],
                 lead={'speed': [[2, 20], [5, 12]]}, controller={'law': 'linear'},
                 expect={'peak_braking': {'max': 0}})
    worst = min(result.traces, key=lambda trace: trace['acceleration'].min())
    assert result.checks[0].time == worst['time'][worst['acceleration'].argmin()]


@pytest.mark.parametrize('closed_loop, metric, is_told', [
    (False, 'min_gap', True), (False, 'peak_braking', True), (False, 'max_command', False),
    (True, 'min_gap', False)])
def test_limit_that_judges_the_recorded_car_says_so(tmp_path, closed_loop, metric, is_told):
    (tmp_path / 'limits.yaml').write_text(f'{metric}: {{max: 99}}\n')
    result = replay(write_drive(tmp_path / 'drive.csv', seconds=3), closed_loop=closed_loop,
                    expect=str(tmp_path / 'limits.yaml'))
    assert result.summary()['passed'] and (metric in result.caveat) == is_told
    assert ('judge the recorded car' in report([[result]]).decode()) == is_told


def test_difference_from_the_recorded_command_does_not_fail_a_replay(tmp_path):
    lines = [f'{step / 10},inf,{20 + step % 2 / 100},{-3 if step == 40 else 0}'
             for step in range(80)]
    (tmp_path / 'drive.csv').write_text('\n'.join(['time,range,speed,command', *lines]))
    result = replay(tmp_path / 'drive.csv', assignments=['set_speed=20'])
    assert not result.problems and result.difference.time == 4
    assert result.difference.largest == pytest.approx(3, abs=0.05)


@pytest.mark.slow
def test_window_is_held_against_the_same_times_of_a_whole_baseline(tmp_path):
    drive = write_drive(tmp_path / 'drive.csv')
    assert carfollow('replay', drive, '--law=paper', '--out', tmp_path / 'whole').returncode == 0
    result = replay(drive, assignments=['law=paper'], start=28.0, end=36.0,
                    baseline=str(tmp_path / 'whole'))
    assert result.trace['time'][[0, -1]].tolist() == [28, 36]
    assert not result.problems and result.difference.largest == 0


def test_end_leaves_the_steps_before_it_as_they_were(tmp_path):
    bag = write_bag(tmp_path / 'bag', 'mcap')
    whole, part = (replay(bag, end=end).trace['command'] for end in (None, 7.0))
    assert len(part) == 351 and part.tolist() == whole[:351].tolist()


def saved(path, **options):
    job = Replay(str(path), **options)
    return parse_yaml(scenario_text(job.prepare(), job.plan().law, ()))


@pytest.mark.parametrize('names', [{}, {'lead_range_rate': ''}], ids=['rate', 'range alone'])
def test_saved_scenario_has_the_recorded_lead_and_not_the_ego(tmp_path, names):
    drive = write_drive(tmp_path / 'drive.csv', braking=4)
    result = run(**saved(drive, start=25.0, end=40.0, names=names))
    time = result.trace['time'] + 25
    truth = 20 - np.clip((time - 30) * 4, 0, 6)
    assert result.trace['lead_speed'] == pytest.approx(truth, abs=0.55 if names else 0.05)
    closed = replay(drive, start=25.0, end=40.0, names=names, closed_loop=True)
    assert result.metrics['min_gap'] == pytest.approx(closed.metrics['min_gap'], abs=0.5)


def test_saved_scenario_keeps_changes_of_lead_and_what_the_sensor_got_wrong(tmp_path):
    def cell(time, gap):
        for start, end, text in ((3, 3.25, 12), (6, 6.55, 'inf'), (9, 9.15, 'nan'), (12, 12.95, ''),
                                 (16, 22, 'inf'), (22, 99, 25)):
            if start <= time < end:
                return text
        return gap

    scenario = saved(write_drive(tmp_path / 'drive.csv', 99, cell=cell), start=1.0, end=26.0)
    radar = scenario['radar']
    assert radar['ghosts'] == [{'start': 2, 'end': 2.3, 'range': 12, 'speed': 20}]
    assert radar['dropouts'][0] == {'start': 5, 'end': 5.6}
    assert radar['bad_readings'] == [{'start': 8, 'end': 8.2}]
    assert radar['silences'] == [{'start': 11, 'end': 12}]
    assert scenario['cut_outs'] == [{'time': 15}]
    assert [(car['time'], car['gap']) for car in scenario['cut_ins']] == [(21, 25)]
    assert run(**scenario).metrics['max_ego_speed'] < 20.3


def noisy_drive(path, change, gap=40.0, speed=20.0, noise=0.05):
    """Steady following for 20 s. `change(time, row, the row before)` spoils it."""
    rng, lines = np.random.default_rng(1), [(gap, 0.0, speed)]
    for step in range(201):
        row = np.round(rng.normal((gap, 0.0, speed), (noise, noise, noise / 2)), 3).tolist()
        lines.append(change(step / 10, row, lines[-1]))
    path.write_text(HEADER + ''.join(f'{step / 10},{",".join(map(str, line))}\n'
                                     for step, line in enumerate(lines[1:])))
    return path


def during(start, end, spoil):
    return lambda time, row, before: spoil(row, before) if start <= time < end else row


@pytest.mark.parametrize('spoil, keys', [
    (lambda row, before: [*before[:2], row[2]], {'frozen_range', 'frozen_range_rate'}),
    (lambda row, before: [*row[:2], before[2]], {'frozen_speed'}),
    (lambda row, _: [*row[:2], 0], {'zero_speed'})], ids=['radar', 'speed', 'zero'])
def test_recorded_fault_recurs_in_its_scenario(tmp_path, spoil, keys):
    drive = noisy_drive(tmp_path / 'drive.csv', during(10, 14, spoil))
    scenario = saved(drive)
    result = run(**scenario)
    assert keys <= scenario['radar'].keys() and result.metrics['min_gap'] > 20
    assert result.metrics['takeover_time'] == pytest.approx(
        replay(drive).metrics['takeover_time'], abs=0.3)
    closed = replay(drive, closed_loop=True)
    assert closed.metrics['min_gap'] > 20 and not any('km/h' in note for note in closed.notes)
    assert closed.takeovers or any('freezes at 10' in note for note in closed.notes)


@pytest.mark.parametrize('spoil', [lambda row, _: [row[0], -20, row[2]],
                                   lambda row, _: [12, -20, row[2]],
                                   lambda row, _: [*row[:2], 0]], ids=['rate', 'ghost', 'speed'])
def test_glitch_is_no_motion_of_the_lead(tmp_path, spoil):
    scenario = saved(noisy_drive(tmp_path / 'drive.csv', during(10, 10.25, spoil)))
    assert run(**scenario).trace['lead_speed'] == pytest.approx(20, abs=0.5)


def test_silent_speed_is_named_as_left_out(tmp_path):
    drive = noisy_drive(tmp_path / 'drive.csv', during(10, 12, lambda row, _: [*row[:2], '']))
    assert 'speed is silent or bad from 10 s' in saved(drive)['note']


def test_robot_has_cut_ins_at_its_own_scale(tmp_path):
    drive = noisy_drive(tmp_path / 'drive.csv', during(10, 99, lambda row, _: [0.7, *row[1:]]),
                        gap=1.8, speed=0.6, noise=0.005)
    robot = {'params': 'small_robot',
             'names': {'lead_range': 'lead_range', 'ego_speed': 'ego_speed'}}
    assert replay(drive, closed_loop=True, **robot).metrics['min_gap'] > 0.5
    assert [(car['time'], car['gap']) for car in saved(drive, **robot)['cut_ins']] == [(10, 0.7)]
    result = run(lead={'recording': {'file': str(drive)}}, controller={'target_jump': 0.15})
    assert any('1 put a new one' in note for note in result.notes)


def test_start_up_is_not_the_worst_moment(manual):
    drives = strict_json((manual[0] / 'results' / 'changed' / 'metrics.json').read_text())
    assert all(drive['worst_moment']['time'] >= 3 for drive in drives)


def test_line_of_nul_bytes_is_named_and_the_rest_is_read(tmp_path):
    lines = write_drive(tmp_path / 'drive.csv', seconds=3).read_text().splitlines()
    lines[9] = lines[9][:6] + '\0' * 40 + '7,0,20'
    (tmp_path / 'drive.csv').write_text('\n'.join(lines))
    result = replay(tmp_path / 'drive.csv')
    assert result.metrics['duration'] == 3 and any('line 10' in note for note in result.notes)


def test_scenario_across_a_hole_is_refused(tmp_path):
    lines = write_drive(tmp_path / 'drive.csv').read_text().splitlines()
    (tmp_path / 'drive.csv').write_text('\n'.join(lines[:100] + lines[200:]))
    with pytest.raises(InputError, match=r'nothing was recorded from 9\.80 to 19\.90 s'):
        saved(tmp_path / 'drive.csv')


def test_edited_scenario_is_not_overwritten(tmp_path):
    (tmp_path / 'mine.yaml').write_text('# my edits\n')
    carfollow('replay', write_drive(tmp_path / 'drive.csv'), '--end=2', '--save-scenario=mine.yaml',
              cwd=tmp_path)
    assert (tmp_path / 'mine-earlier-1.yaml').read_text() == '# my edits\n'
    assert parse_yaml((tmp_path / 'mine.yaml').read_text())['duration'] == 2


def test_trace_tells_which_stage_decided():
    emergency = run(duration=8, initial={'speed': 25, 'gap': 48}, lead={'speed': 0})
    command, limit = emergency.trace['command'], emergency.trace['guard_limit']
    assert (command <= np.maximum(limit, -10)).all() and (limit < 0).any()
    assert deciders.GUARD in {stretch.kind for stretch in emergency.deciders}
    blind = run(duration=6, initial={'speed': 25}, radar={'silences': [{'start': 2, 'end': 9}]})
    assert [stretch.kind for stretch in blind.deciders] == [deciders.CRUISING, deciders.FAULT_STOP]


def test_version_is_that_of_package_xml():
    stated = ElementTree.parse(ROOT / 'package.xml').findtext('version')
    stored = run(duration=0.1).summary()
    assert stored['version'] == stated and stated in carfollow('--version').stdout


def test_closed_loop_shows_a_ghost_at_its_recorded_range(tmp_path):
    drive = write_drive(tmp_path / 'ghost.csv', brakes_at=99, seconds=30,
                        cell=lambda time, gap: 12.0 if 25 <= time < 25.25 else gap)
    trace = replay(drive, closed_loop=True, assignments=['time_headway=3']).trace
    during = (trace['time'] >= 25) & (trace['time'] < 25.25)
    assert trace['gap'][during].min() > 55  # the recorded car kept 40 m
    assert np.nanmin(trace['lead_range'][during]) == np.nanmax(trace['lead_range'][during]) == 12.0


def test_constant_rate_on_a_clear_road_is_no_frozen_signal(tmp_path):
    rng = np.random.default_rng(1)
    lines = [f'{t / 20},{40 + rng.normal(0, 0.1)},{rng.normal(0, 0.1)},20' if t < 200
             else f'{t / 20},inf,0,20' for t in range(400)]
    (tmp_path / 'clear.csv').write_text(HEADER + '\n'.join(lines) + '\n')
    result = replay(tmp_path / 'clear.csv', closed_loop=True)
    assert 'freezes' not in ' '.join(result.notes)


def test_saved_scenario_is_run_with_the_own_class_that_made_it(tmp_path):
    (tmp_path / 'lazy.py').write_text('class Lazy:\n    def step(self, *_):\n        return 0.0\n')
    done = carfollow('replay', write_drive(tmp_path / 'drive.csv', 2, seconds=15), '--closed-loop',
                     '--law', f'{tmp_path}/lazy.py:Lazy', '--save-scenario', tmp_path / 's.yaml',
                     '--out', tmp_path / 'out')
    words = shlex.split(re.search('Saved a scenario: carfollow (.*)', done.stderr)[1])
    again = strict_json(carfollow(*words, '--json', '--out', tmp_path / 'again').stdout)
    assert again['collision'] and 'Lazy' in again['law']


@pytest.mark.parametrize('noise, ghost', [(0.0, 0.6), (0.8, 0.0), (0.8, 0.6)])
@pytest.mark.parametrize('has_rate', [True, False])
def test_noise_or_a_ghost_does_not_put_the_lead_back_in_closed_loop(tmp_path, noise, ghost,
                                                                    has_rate):
    """At a time gap of 3 s the car drops back to 5 + 3 * 14 m, from the recorded 25 m."""
    rng = np.random.default_rng(2)
    time = np.arange(1200) / 20
    gap = np.where((time >= 50) & (time < 50 + ghost), 12, 25) + rng.normal(0, noise, len(time))
    header, rate = (HEADER, '0,') if has_rate else ('time,lead_range,ego_speed\n', '')
    (tmp_path / 'drive.csv').write_text(
        header + ''.join(f'{t},{g:.3f},{rate}14\n' for t, g in zip(time, gap)))
    trace = replay(tmp_path / 'drive.csv', closed_loop=True, assignments=['time_headway=3']).trace
    later = trace['gap'][(trace['time'] > 40) & (abs(trace['time'] - 50.3) > 0.4)]
    assert later.min() > 40


def cars_in(tmp_path, gaps, noise, seed=3):
    """Return the lead's number at each sample of a drive at 20 Hz and 14 m/s."""
    time = np.arange(len(gaps)) / 20
    gaps = gaps + np.random.default_rng(seed).normal(0, noise, len(gaps))
    (tmp_path / 'drive.csv').write_text(
        HEADER + ''.join(f'{t},{g:.3f},0,14\n' for t, g in zip(time, gaps)))
    course = Replay(str(tmp_path / 'drive.csv'), closed_loop=True).prepare()
    return course.cars[np.searchsorted(course.recorded.time, time[:-1])]


def test_cut_in_on_a_noisy_range_is_not_the_lead_that_left(tmp_path):
    cars = cars_in(tmp_path, np.repeat([30.0, math.inf, 22.0], [200, 90, 200]), 0.3)
    assert 0 < cars[100] != cars[400] > 0


def test_ghost_that_recurs_is_new_each_time_and_the_lead_is_not(tmp_path):
    cars = cars_in(tmp_path, np.repeat([30.0, 9.0, 30.0, 9.0, 30.0], [200, 12, 48, 12, 100]), 0.1)
    assert cars[100] == cars[230] == cars[300] and len({cars[100], cars[206], cars[266]}) == 3


@pytest.mark.parametrize('method', ['step', '__init__'])
def test_error_in_an_own_class_is_written_to_the_junit_file(tmp_path, method):
    (tmp_path / 'bad.py').write_text('class Bad:\n    def step(self, *_):\n        return 0\n'
                                     f'    def {method}(self, *_):\n        return 1 / 0\n')
    done = carfollow('replay', write_drive(tmp_path / 'drive.csv'), '--out', tmp_path / 'out',
                     '--law', f'{tmp_path}/bad.py:Bad', '--junit', tmp_path / 'drives.xml')
    error = ElementTree.parse(tmp_path / 'drives.xml').find('.//error')
    assert done.returncode == 2 and 'bad.py' in error.get('message')


def test_lead_that_is_lost_for_four_seconds_on_a_noisy_range_is_the_same_car(tmp_path):
    for seed in range(20):
        cars = cars_in(tmp_path, np.repeat([30.0, math.inf, 30.0], [100, 80, 100]), 0.5, seed)
        assert cars[50] == cars[250] > 0
