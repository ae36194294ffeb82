import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

GOOD = 'title: Ünïcode\nduration: 25\ninitial: {gap: 1e1, speed: 025}\nlead: {speed: 20.}\n'
BOMB = 'a0: &a0 [1, 1]\n' + ''.join(f'a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n' for i in range(1, 40))


def load(tmp_path, content, **overrides):
    path = tmp_path / 'mine.yaml'
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return library.load(path, overrides)


@pytest.mark.parametrize('encoding', ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-be', 'utf-32'])
@pytest.mark.parametrize('newline', ['\n', '\r\n'])
def test_encodings_and_number_forms_just_work(tmp_path, encoding, newline):
    got = load(tmp_path, GOOD.replace('\n', newline).encode(encoding))
    assert (got.title, got.duration, got.initial.gap, got.initial.speed) == ('Ünïcode', 25, 10, 25)


@pytest.mark.parametrize('content, words', [
    (GOOD + 'vehicle: {lagg: 1}', "'vehicle.lagg'; did you mean 'lag'"),
    (GOOD + 'controller: {set_sped: 1}', "did you mean 'set_speed'"),
    (GOOD + 'expect: {min_gapp: {min: 1}}', "did you mean 'min_gap'"),
    (GOOD + 'expect: {min_gap: 3}', 'expect.min_gap must be like'),
    (GOOD + 'rate: fast', 'rate must be a number'),
    (GOOD + 'rate: .nan', 'rate must be from 1'),
    (GOOD + 'rate: 1:30', 'rate must be a number'),
    (GOOD + 'seed: ' + '9' * 5000, 'seed must be from'),
    (GOOD + 'duration: 3', "line 5: the key 'duration' appears twice"),
    (GOOD + 'grade: [[5, 0], [1, 0]]', 'grade.1.*sort the points'),
    (GOOD + 'radar: {dropouts: [{start: 2, end: 1}]}', 'radar.dropouts.0: end'),
    (GOOD + 'radar: {frozen_speed: [{start: 2}]}', 'radar.frozen_speed.0.end is missing'),
    (GOOD + 'radar: {range_error: [1, 2]}', 'radar.range_error.0 must be a pair'),
    (GOOD + 'cut_ins: [{time: 1}]', 'cut_ins.0: needs either gap'),
    (GOOD + 'format: 2', 'upgrade'),
    (GOOD + 'radar: [1', 'line 5.* not valid YAML'),
    (GOOD + 'note: !!python/object/apply:os.getcwd []', 'not valid YAML'),
    (GOOD + 'note: !!int x', 'not valid YAML'),
    (GOOD + 'note: &a [*a]', 'note must be text'),
    ('duration: 1e6', 'above the limit'),
    ('duration: 1\nlead: {speed: 1}', 'initial.gap is missing'),
    ('', 'duration is missing'),
    ('- 1', 'key: value'),
    (b'title: \xff', 'save it as UTF-8'),
    ('[' * 100_000, 'nested deeper'),
    ('#' * 1_000_001, 'larger than the limit'),
    (BOMB, 'more than the limit'),
], ids=lambda value: str(value)[-25:])
def test_bad_file_is_named_with_key_and_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=f'mine.yaml: .*{words}'):
        load(tmp_path, content)


def test_overrides_reach_parameters_and_dotted_paths(tmp_path):
    got = load(tmp_path, GOOD + 'cut_ins: [&a {time: 1, gap: 5}, *a]',
               **{'k1': 2, 'vehicle.lag': 0.3, 'cut_ins.1.gap': 9})
    assert (got.controller['k1'], got.vehicle.lag) == (2, 0.3)
    assert [cut_in.gap for cut_in in got.cut_ins] == [5, 9]
    with pytest.raises(InputError, match='has no entry'):
        load(tmp_path, GOOD, **{'duration.x': 1})


def test_fault_given_to_the_first_follower_is_shaded(tmp_path):
    got = load(tmp_path, GOOD + 'followers: [{radar: {dropouts: [{start: 1, end: 2}]}}]')
    assert simulate(got).windows == [('dropout', 1, 2)]


def test_recorded_lead_with_no_speed_is_told_the_scenarios_key(tmp_path):
    path = tmp_path / 'lead.yaml'
    path.write_text('lead: {recording: {file: drive.csv}}')
    with pytest.raises(InputError, match=r'cannot be read .*check the path$'):
        library.load(path)
    (tmp_path / 'drive.csv').write_text('time,pace\n0,1\n1,2\n')
    with pytest.raises(InputError, match='no column for the speed.*lead.recording.speed stands'):
        library.load(path)
