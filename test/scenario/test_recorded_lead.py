"""`lead.recording` gives the lead that was recorded, not the car that followed it."""

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.simulation.engine import simulate

from helpers import ROOT, SHARED, needs_shared, scenario

TIME = np.arange(201) / 10
EGO = np.full(len(TIME), 20.0)
LEAD = np.interp(TIME, [5, 6, 8, 11], [20, 14, 14, 20])  # it brakes, and the recorded car does not
RANGE = 60 + np.append(0, np.cumsum((LEAD - EGO)[1:] + (LEAD - EGO)[:-1]) / 20)
COLUMNS = {'ego_speed': EGO, 'lead_speed': LEAD, 'lead_range': RANGE, 'lead_range_rate': LEAD - EGO}


@pytest.fixture
def load(tmp_path):
    def load(columns, keys=(), **document):
        np.savetxt(tmp_path / 'drive.csv', np.column_stack([TIME, *columns.values()]),
                   delimiter=',', header=','.join(['time', *columns]), comments='')
        return scenario(lead={'recording': {'file': str(tmp_path / 'drive.csv'), **dict(keys)}},
                        controller={'set_speed': 20}, **document)
    return load


def at(trace, column, *times):
    return trace[column][[round(time * 50) for time in times]]


@pytest.mark.parametrize('names, words, within', [
    ('ego_speed lead_range lead_range_rate', 'plus the range rate', 0.01),
    ('ego_speed lead_range_rate', 'plus the range rate', 0.01),
    ('ego_speed lead_range', 'plus the change in range', 0.8),
    ('ego_speed lead_range lead_speed', "recorded lead's speed", 0.01),
    ('ego_speed lead_speed', "recorded lead's speed", 0.01),
    ('lead_speed', "recorded lead's speed", 0.01)])
def test_lead_brakes_as_it_did(load, names, words, within):
    result = simulate(load({name: COLUMNS[name] for name in names.split()},
                           initial={'gap': 40, 'speed': 20}))
    assert result.trace['lead_speed'][::5] == pytest.approx(LEAD, abs=within)
    assert result.trace['gap'][0] == 40 and words in result.notes[0]


@pytest.mark.parametrize('columns, keys, words', [
    ({'speed': EGO}, {}, "recorded car's own speed"),
    ({'speed': EGO, 'range': EGO * np.inf}, {}, 'never has a lead'),
    (COLUMNS, {'speed': 'ego_speed'}, 'ego_speed, which lead.recording.speed names')])
def test_speed_that_is_alone_or_named_drives_the_lead(load, columns, keys, words):
    result = simulate(load(columns, keys, initial={'gap': 40}))
    assert set(result.trace['lead_speed']) == {20} and words in result.notes[0]
    assert result.trace['speed'][0] == 0


def test_columns_and_units_can_be_named_and_the_start_is_as_recorded(load):
    keys = {'ego_speed': 'v', 'lead_range': 'd', 'lead_range_rate': 'dv', 'unit': 'km/h',
            'start': 5.5}
    trace = simulate(load({'v': EGO * 3.6, 'd': RANGE, 'dv': LEAD - EGO, 'lead_speed': EGO},
                          keys)).trace
    assert [trace[name][0] for name in ('gap', 'speed', 'lead_speed')] == pytest.approx(
        [RANGE[55], 20, 17])
    assert trace['time'][-1] == pytest.approx(14.5)


def changing_leads():
    """Nothing until 2 s, a car, a dropout, a faster car from 10 s, and nothing from 16 s."""
    lead = np.where(TIME < 10, 19.0, 22.0)
    gap = np.where(TIME < 10, 70 - TIME, 30 + 2 * (TIME - 10))
    blind = (TIME < 2) | ((TIME > 5) & (TIME < 6)) | (TIME > 16)
    return {'ego_speed': EGO, 'lead_range': np.where(blind, 252, gap),
            'lead_range_rate': np.where(blind, 0, lead - EGO)}


@pytest.mark.parametrize('keys', [{}, {'lead_range_rate': ''}])
def test_new_target_cuts_in_and_no_lead_is_a_clear_road(load, keys):
    result = simulate(load(changing_leads(), {'no_lead_above': 250, **keys}))
    assert at(result.trace, 'gap', 0, 2, 10, 17) == pytest.approx([np.inf, 68, 30, np.inf])
    assert at(result.trace, 'lead_speed', 2, 5.5, 9.9, 10, 15) == pytest.approx(
        [19, 19, 19, 22, 22])
    assert '2 put a new one' in result.notes[-1] and '2 leave the road clear' in result.notes[-1]


def test_range_that_stands_for_no_lead_is_told_its_key(load):
    assert 'lead.recording.no_lead_above stands' in ' '.join(load(changing_leads()).warnings)


def test_scenarios_own_cut_in_ends_the_recordings_part(load):
    trace = simulate(load(changing_leads(), {'no_lead_above': 250},
                          cut_ins=[{'time': 8, 'gap': 50, 'speed': 21}])).trace
    assert at(trace, 'lead_speed', 7, 9, 19) == pytest.approx([19, 21, 21])


@pytest.mark.parametrize('keys, document, words', [
    ({'start': 17}, {}, 'no lead for long enough after 17 s'),
    ({'lead_range': 'absent'}, {}, 'lead.recording.lead_range stands'),
    ({}, {'traffic': {'lane_width': 3}}, 'cannot be combined with traffic')])
def test_what_cannot_be_run_is_refused(load, keys, document, words):
    with pytest.raises(InputError, match=words):
        load(changing_leads(), {'no_lead_above': 250, **keys}, **document)


@pytest.mark.parametrize('name', ['trace.csv', 'bag'])
def test_run_gives_its_lead_again(name):
    if name == 'bag':
        pytest.importorskip('rosbags')
    file = ROOT / 'test' / 'stored' / '0.1.0' / 'run' / name
    trace = simulate(scenario(lead={'recording': {'file': str(file)}})).trace
    assert (trace['gap'][0], trace['lead_speed'][0]) == pytest.approx((30, 19), abs=0.3)


@needs_shared
def test_real_drives_load_with_possible_leads():
    for file in sorted((SHARED / 'data' / 'i24_fleet').glob('*.csv'))[::6]:
        loaded = scenario(lead={'recording': {'file': str(file), 'no_lead_above': 250}})
        assert max(speed for car in (loaded.lead, *loaded.cut_ins) for _, speed in car.speed) < 60
