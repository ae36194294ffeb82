"""Someone else's node drives the plant."""

import os
import sys
from contextlib import contextmanager

import pytest

from helpers import ROOT, command, needs_ros, rows, started, strict_json, wait_for

pytestmark = [needs_ros, pytest.mark.slow]

EXAMPLE = (ROOT / 'examples' / 'acc_node.py').read_text()
FOLLOW = 'duration: 2\ninitial: {gap: 40, speed: 20}\nlead: {speed: 20}\n'


@contextmanager
def driving(tmp_path, *arguments, source=EXAMPLE):
    """Start the plant and a node; give the two processes."""
    (tmp_path / 'node.py').write_text(source)
    (tmp_path / 'follow.yaml').write_text(FOLLOW)
    namespace = f'/foreign_{os.getpid()}_{abs(hash(tmp_path))}'
    node = [sys.executable, tmp_path / 'node.py', '--ros-args', '-r', f'__ns:={namespace}']
    plant = command('plant', *(arguments or [tmp_path / 'follow.yaml']), '--namespace', namespace,
                    '--out', tmp_path / 'out')
    with started(node, tmp_path / 'node') as first, started(plant, tmp_path / 'plant') as second:
        yield first, second


def metrics(tmp_path):
    return strict_json((tmp_path / 'out' / 'metrics.json').read_text())


def test_example_drives_under_its_own_name(tmp_path):
    with driving(tmp_path, tmp_path / 'follow.yaml', 'busy_bend', '--set', 'duration=1',
                 '--set', 'expect={}') as (_, plant):
        assert plant.wait(60) == 0
    follow, bend = metrics(tmp_path)
    assert follow['law'] == bend['law'] == 'my_acc' and follow['parameters'] == {}
    first = rows(tmp_path / 'out' / 'runs' / 'follow-my_acc' / 'trace.csv')[0]
    assert float(first['command']) == pytest.approx(0.2 * (40 - 5 - 1.5 * 20))
    assert bend['leads'] and 'law road' not in (tmp_path / 'plant').read_text()


@pytest.mark.parametrize('services', [True, False])
def test_node_with_our_name_is_not_taken_for_ours(tmp_path, services):
    source = EXAMPLE.replace("'my_acc'",
                             f"'carfollow_controller', start_parameter_services={services}")
    with driving(tmp_path, source=source) as (_, plant):
        assert plant.wait(60) == 0
    assert metrics(tmp_path)['law'] == 'own_carfollow_controller'


def test_nan_ends_the_run(tmp_path):
    source = EXAMPLE.replace('data=max(', "data=float('nan') if speed > 20.5 else max(")
    with driving(tmp_path, source=source) as (_, plant):
        assert plant.wait(60) == 1
    assert 'my_acc sent nan' in metrics(tmp_path)['problems'][0]


def test_death_ends_the_run(tmp_path):
    trace = tmp_path / 'out' / 'trace.csv'
    with driving(tmp_path, tmp_path / 'follow.yaml', '--set', 'duration=60') as (node, plant):
        wait_for(lambda: trace.exists() and len(rows(trace)) > 5)
        node.kill()
        assert plant.wait(60) == 1
    assert 'my_acc sent no command' in metrics(tmp_path)['problems'][0]
