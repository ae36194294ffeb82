"""Pedal maps, and a car that differs from them."""

import random

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.wiring.commands.map_file import find_map, load_map, with_maps_found
from carfollow_ros.wiring.commands.pedals import Pedals
from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.pilot import Pilot

from helpers import ROOT
from pedal_car import DT, MAPS, PedalCar, changes_of_pedal

MAP = 'default, 0, 10\n0, 0.2, -0.4\n0.1, 0.2, -0.4\n0.5, 2.2, 0.6\n1, 3.2, 1.6\n'


def load(folder, text, sign=1, encoding='utf-8'):
    (folder / 'map.csv').write_bytes(text.encode(encoding))
    return load_map(folder / 'map.csv', sign)


@pytest.mark.parametrize('acceleration, speed, pedal', [
    (1.2, 0, 0.3), (0.65, 5, 0.3), (0.2, 0, 0), (0.2001, 0, 0.1), (-3, 5, 0), (9, 5, 1),
    (1.1, 50, 0.75), (1.2, -1, 0.3)])
def test_map_is_inverted_through_equal_rows_and_held_at_its_edges(tmp_path, acceleration, speed,
                                                                  pedal):
    assert load(tmp_path, MAP).pedal(acceleration, speed) == pytest.approx(pedal, abs=1e-3)


@pytest.mark.parametrize('text, encoding', [
    (MAP.replace(',', ';').replace('.', ',').replace('\n', '\r\n'), 'utf-8-sig'),
    (MAP.replace(', ', '\t'), 'utf-16'), ('# mine\n\n' + MAP.replace('\n', ',,\n,,\n'), 'utf-8')])
def test_map_from_a_spreadsheet_reads_the_same(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding=encoding).pedal(0.65, 5) == pytest.approx(0.3)


@pytest.mark.parametrize('old, new, words', [
    ('2.2, 0.6', '2.2', 'row 4: has 1 accelerations for 2'), ('1.6', '0.5', 'row 5: at 10 m/s'),
    ('0.5,', '0.05,', 'row 4: pedal 0.05 does not rise'), ('2.2', 'nan', "row 4: 'nan' is not"),
    ('2.2', '', "row 4: '' is not"), ('0, 10', '10, 0', 'row 1: the speeds do not rise'),
    ('\n1,', '\n100,', 'row 5: the pedal is 100'), ('default, 0, 10\n', '', 'row 1: must be'),
    ('0, 0.2, -0.4\n0.1', '0.1', 'row 2: the first pedal'), (MAP, '', 'too short'),
    ('3.2', '3200', 'row 5: 3200 is no'), ('0.5, 2.2, 0.6\n1, 3.2, 1.6\n', '', 'every row')])
def test_bad_map_is_refused_with_its_row(tmp_path, old, new, words):
    with pytest.raises(InputError, match=f'map.csv: .*{words}'):
        load(tmp_path, MAP.replace(old, new))


def test_throttle_map_given_for_the_brake_is_refused(tmp_path):
    with pytest.raises(InputError, match='row 4.*swapped'):
        load(tmp_path, MAP, sign=-1)


def test_relative_map_is_found_beside_its_parameter_file_unless_ambiguous(tmp_path, monkeypatch):
    for folder in ('car', 'other', 'here'):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / 'p.yaml').write_text('brake_map: map.csv' * (folder == 'car'))
    files = [tmp_path / 'car/p.yaml', tmp_path / 'other/p.yaml']
    monkeypatch.chdir(tmp_path / 'here')
    with pytest.raises(InputError, match='is not in .*car or .*here'):
        find_map('map.csv', files)
    for folder in ('car', 'other'):
        (tmp_path / folder / 'map.csv').touch()
    assert find_map('map.csv', files) == tmp_path / 'car/map.csv'
    assert with_maps_found({'output.brake_map': 'map.csv', 'rate': 20}, files[0]) == {
        'output.brake_map': str(tmp_path / 'car/map.csv'), 'rate': 20}
    (tmp_path / 'here/map.csv').touch()
    assert find_map('map.csv', []) == tmp_path / 'here/map.csv'
    with pytest.raises(InputError, match='could be'):
        find_map('map.csv', files)
    assert find_map('maps/generic_car_brake.csv', []).is_relative_to(ROOT)


def follow(gains, times, speeds):
    pedals = Pedals(load_map(MAPS['throttle'], 1), load_map(MAPS['brake'], -1))
    pilot, rng = Pilot({'time_headway': 1.5, 'min_acceleration': -8}), random.Random(1)
    car, gap, gaps, pressed = PedalCar(speeds[0], *gains), 5 + 1.5 * speeds[0], [], []
    for step in range(round(times[-1] / DT)):
        lead = float(np.interp(step * DT, times, speeds))
        radar = [gap + rng.gauss(0, 0.2), lead - car.speed + rng.gauss(0, 0.1)]
        inbox = Inbox(*(radar if step % 3 == 0 else (None, None)),
                      car.speed and car.speed + rng.gauss(0, 0.02))
        command = pilot.step(step * DT, inbox)
        pressed.append(pedals.press(step * DT, command.acceleration, pilot.speed,
                                    command.mode == 'hold'))
        car.step(*pressed[-1])
        gap += (lead - car.speed) * DT
        gaps.append(gap)
    return car, gaps, pressed


@pytest.mark.parametrize('gains', [(0.8, 0.8), (1.2, 1.2), (0.8, 1.2), (1.2, 0.8)])
def test_car_with_pedals_a_fifth_off_follows_and_stops(gains):
    car, gaps, pressed = follow(gains, [0, 10, 20, 45, 55, 70], [15, 15, 25, 25, 0, 0])
    assert gaps[round(45 / DT)] == pytest.approx(5 + 1.5 * 25, abs=1)
    assert car.speed == 0 and pressed[-1][1] > 0.1 and 4 < min(gaps) <= gaps[-1] < 6.5
    assert changes_of_pedal(pressed) <= 3


def test_pedals_do_not_chatter_behind_a_lead_that_coasts():
    _, _, pressed = follow((1.2, 1.2), [0, 10, 50], [18, 18, 8])
    # The worst case: the demand stays where the two pedals meet.
    assert max(changes_of_pedal(pressed[at:at + 50]) for at in range(len(pressed))) == 1
    assert changes_of_pedal(pressed) <= 15
