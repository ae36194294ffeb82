"""Presets that share their tuning.

Each preset is a whole file, since ROS has no includes and users hand one to `--params-file` or copy
it. So the part that a family shares is held equal here.
"""

import pytest

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.schema import specs
from carfollow_ros.wiring.parameter_file import load_parameters

LAW = specs(Parameters).keys()
BY_LASER = {'vehicle_width', 'blind_range', 'range_noise', 'dropout_time'}


def differences(preset, base):
    """Return the names that the two presets do not give the same value."""
    ours, theirs = load_parameters(preset), load_parameters(base)
    return {name for name in ours.keys() | theirs.keys() if ours.get(name) != theirs.get(name)}


@pytest.mark.parametrize('preset, own', [
    ('ackermann', set()),
    ('f1tenth', BY_LASER | {'input_timeout'}),
    ('scan_robot', BY_LASER | {'sensor_latency', 'input_timeout'})])
def test_small_vehicle_has_the_tuning_of_small_robot(preset, own):
    assert differences(preset, 'small_robot') & LAW == own


@pytest.mark.parametrize('base, own', [
    ('autoware', {'objects.topic', 'objects.type', 'mount.front', 'vehicle_width',
                  'objects.max_height', 'objects.ignore_classes'}),
    ('carla', {'objects.topic', 'objects.type', 'objects.velocity', 'mount.front', 'vehicle_width',
               'ego_speed.topic', 'ego_speed.type', 'output.frame_id', 'objects.max_height'})])
def test_objects_preset_is_its_stacks_preset_with_additions(base, own):
    assert differences(f'{base}_objects', base) == own


def test_ackermann_and_f1tenth_send_the_same_message():
    assert not [name for name in differences('ackermann', 'f1tenth') if name.startswith('output.')]
