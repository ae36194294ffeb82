"""What becomes of each launch argument, whether typed or inherited from a parent."""

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.deployment.controller_process import controller_process, yielding
from carfollow_ros.jobs.deployment.launch_arguments import with_parameters

DEFAULTS = {**dict.fromkeys(['params', 'params_file', 'remap', 'law', 'set', 'namespace'], ''),
            'use_sim_time': 'false'}


def start(typed, **inherited):
    notes = []
    values = with_parameters({**DEFAULTS, **inherited, **typed}, typed, DEFAULTS, notes.append)
    return controller_process(values, typed, notes.append), ' '.join(notes)


def rules(typed, **inherited):
    process, notes = start(typed, **inherited)
    return process.arguments[2::2], notes


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / 'car.yaml').write_text(text)
        return str(tmp_path / 'car.yaml')
    return write


def test_parameter_name_beats_set_which_beats_params_file(file):
    car = file('/**: {ros__parameters: {set_speed: 30, k1: 1, k2: 1, use_sim_time: true}}')
    assert rules({'params_file': car, 'set': 'set_speed=25 k1=2', 'set_speed': '20',
                  'use_sim_time': 'false'}) == (
        ['set_speed:=20', 'k1:=2', 'k2:=1', 'use_sim_time:=false'], '')


@pytest.mark.parametrize('typed, words', [
    ({'set_sped': '1'}, "did you mean 'set_speed'"), ({'namespaces': 'a'}, "mean 'namespace'"),
    ({'set_speed': 'fast'}, 'set_speed must be a number'),
    ({'params': 'circles', 'params_file': 'a.yaml'}, 'give one'),
    ({'params_file': 'absent.yaml'}, 'absent.yaml: cannot be read')])
def test_bad_argument_is_refused(typed, words):
    with pytest.raises(InputError, match=words):
        start(typed)


def test_other_names_change_nothing():
    assert rules({}, namespaces='a', use_rviz='true') == ([], '')
    for found, notes in (rules({}, rate='7'), rules({'colour': 'red'})):
        assert not found and 'Ignoring' in notes


@pytest.mark.parametrize('text, expected', [
    ('amcl: {ros__parameters: {set_speed: 1}}', []), ('a: [', []),
    ('/**: {ros__parameters: {rate: 0.1, use_sim_time: true}}', []),
    ('/other/carfollow_controller: {ros__parameters: {k1: 1}}', []),
    ('carfollow_controller: {ros__parameters: {rate: 20}}', ['rate:=20']),
    ('/**: {ros__parameters: {set_speed: 9}}', ['set_speed:=9'])])
def test_parents_params_file_counts_only_if_it_is_for_us(file, text, expected):
    found, notes = rules({}, params_file=file(text))
    assert found == expected and ('Using' if expected else 'Ignoring') in notes
    assert rules({'params': 'circles'}, params_file=file(text))[0] == rules(
        {'params': 'circles'})[0]


def test_parents_broken_file_for_us_is_reported(file):
    with pytest.raises(InputError, match='not valid YAML'):
        start({}, params_file=file('carfollow_controller: ['))


@pytest.mark.parametrize('typed, speed', [
    ({}, 1), ({'namespace': 'b'}, 2), ({'remap': '__ns:=/b'}, 2), ({'remap': '__node:=acc'}, 3)])
def test_sections_follow_the_nodes_real_name(file, typed, speed):
    car = file('/a/carfollow_controller: {ros__parameters: {set_speed: 1}}\n'
               '/b/carfollow_controller: {ros__parameters: {set_speed: 2}}\n'
               '/a/acc: {ros__parameters: {set_speed: 3}}')
    assert rules({'params': car, **typed}, ros_namespace='/a')[0][0] == f'set_speed:={speed}'


def test_parents_shared_parameters_yield_or_are_named(file):
    shared, notes = [('k1', 1), ('k2', 1), file('/**: {ros__parameters: {k1: 3}}')], []
    assert yielding(shared, start({'k1': '2'})[0], notes.append) == shared[1:]
    assert 'may override k1' in notes[0]
