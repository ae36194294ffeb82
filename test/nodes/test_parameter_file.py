"""Parameter files: as rclpy reads them, and beyond that where it reads nothing."""

import random

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.deployment.controller_process import parameter_arguments
from carfollow_ros.wiring.parameter_file import load_parameters, locate, presets
from carfollow_ros.wiring.settings import KNOWN, NODE

from helpers import carfollow, needs_ros

NAMES = [['/**'], ['/**'], ['**'], ['/*'], ['/*/*'], [f'/*/{NODE}'], [f'/**/{NODE}'],
         ['/**', NODE], [f'/a/{NODE}'], [f'a/{NODE}'], ['/a', NODE], ['a', 'b', NODE],
         ['/a/', NODE], ['/a/**'], ['/a/*'], [f'/*/b/{NODE}'], [f'/a/**/{NODE}'], ['planner'],
         ['/a/planner'], [f'/ab/{NODE}'], [f'/a/{NODE}_2']]
LINES = ['set_speed: 10', 'set_speed: 20', 'set_speed: 12.5', 'set_speed: 3e1', 'set_speed: 010',
         'set_speed: 0x10', 'set_speed: 09', 'k2: auto', 'k2: 0.7', 'no_lead_above: inf',
         'no_lead_above: .inf', 'no_lead_above: 250', 'enabled: n', 'enabled: on', 'enabled: Y',
         'ego_speed: {scale: 2.0}', 'ego_speed.scale: -1', 'ego_speed: {topic: "10"}',
         'ego_speed: {topic: /v}', '2d_mode: true', 'map: {size: [1, 2]}']


def section(keys, *lines):
    keys = [*(f'"{key}"' for key in keys), 'ros__parameters']
    return ''.join([*(f'{"  " * depth}{key}:\n' for depth, key in enumerate(keys)),
                    *(f'{"  " * len(keys)}{line}\n' for line in lines)])


@pytest.fixture
def read(tmp_path):
    def read(text, namespace, **options):
        (tmp_path / 'car.yaml').write_text(text)
        notes = []
        return load_parameters(str(tmp_path / 'car.yaml'), namespace, notes.append,
                               **options), ' '.join(notes)
    return read


@pytest.fixture(scope='module')
def rclpy_reads():
    import rclpy
    from rclpy.node import Node

    from carfollow_ros.nodes.endpoints import overrides

    def given(namespace, *arguments):
        node = Node(NODE, namespace=namespace, context=context, enable_rosout=False,
                    cli_args=['--ros-args', *map(str, arguments)], start_parameter_services=False)
        node.destroy_node()
        return overrides(node)

    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    yield given
    context.shutdown()


@needs_ros
@pytest.mark.slow
def test_random_files_read_as_rclpy_reads_them(tmp_path, read, rclpy_reads):
    draw = random.Random(0)
    for _ in range(400):
        namespace = draw.choice(['/', '/a', '/a', '/a/b', '/ab'])
        names = NAMES + [[NODE], [f'/{NODE}']] * (namespace == '/')
        keys = [['/**'], *draw.choices(names, k=draw.randint(1, 6))]
        draw.shuffle(keys)
        text = draw.choice(['', '', '---\n']).join(
            section(key, *draw.choices(LINES, k=draw.randint(1, 4))) for key in keys)
        ours = {name: value for name, value in read(text, namespace)[0].items() if name in KNOWN}
        theirs = rclpy_reads(namespace, '--params-file', tmp_path / 'car.yaml')
        assert ours == {name: value for name, value in theirs.items() if name in KNOWN}, text
        assert rclpy_reads(namespace, *parameter_arguments(ours)) == ours


@needs_ros
@pytest.mark.parametrize('preset', presets())
def test_preset_reaches_the_node_as_its_file_would(preset, rclpy_reads):
    ours = rclpy_reads('/a', *parameter_arguments(load_parameters(preset, '/a')))
    theirs = rclpy_reads('/a', '--params-file', locate(preset))
    for name in theirs:
        if name.endswith('_map'):  # the node gets no file to look beside
            theirs[name] = str(locate(preset).parent / theirs[name])
    assert ours == theirs


def test_later_wildcard_wins_with_a_warning(read):
    values, notes = read(section([f'/a/{NODE}'], 'k1: 2') + section(['/**'], 'k1: 1'), '/a')
    assert values == {'k1': 1} and 'move /** to the top' in notes


def test_bare_name_serves_any_namespace_but_yields_to_the_nodes_own_section(read):
    values, notes = read(section([f'/a/{NODE}'], 'k1: 2') + section([NODE], 'k1: 1', 'k2: 1')
                         + section(['/**'], 'k2: 0.5'), '/a')
    assert values == {'k1': 2, 'k2': 1} and '--params-file would not' in notes


def test_yaml_that_rcl_refuses_or_misreads(read):
    text = ('shared: &shared {k1: 2, k2: 1, ego_speed: {scale: 2}}\n'
            + section([f'/car*/{NODE}'], '<<: *shared', 'k2: null', 'ego_speed: {field: y}'))
    assert read(text, '/car1') == ({'k1': 2, 'k2': None, 'ego_speed.field': 'y'}, '')
    assert read(section(['/*'], 'k1: 2'), '/a')[0] == {'k1': 2}


@pytest.mark.parametrize('text, words', [
    ('a: &a {b: *a}', 'nested deeper'), ('/**: {ros__parameters: [k1]}', 'line 1: ros__param'),
    ('', 'has no section'), ('a: [', 'not valid YAML'), (section(['/**'], 'k1: -1'), 'k1 must')])
def test_bad_file_is_named(read, text, words):
    with pytest.raises(InputError, match=f'car.yaml: .*{words}'):
        read(text, '/')


@pytest.mark.slow
def test_replay_and_analysis_take_the_files_one_controller_or_a_namespace(tmp_path, read):
    one = section(['/**'], 'k1: 1') + section(['/a/**'], 'k2: 1') + section(['a', NODE], 'k1: 2')
    assert read(one, None)[0] == read(one, '/sim', guess=True)[0] == {'k1': 2, 'k2': 1}
    two = one + section(['b', NODE], 'k1: 1.25')
    assert read(two, '/b', guess=True)[0] == {'k1': 1.25}
    arguments = ['analyze', '--params', tmp_path / 'car.yaml', '--json', '--out', tmp_path / 'out']
    assert 'choose one with --namespace' in carfollow(*arguments).stderr
    assert '"k1": 1.25' in carfollow(*arguments, '--namespace', 'b').stdout
