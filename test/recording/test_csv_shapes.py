"""The same drive as plotting tools, loggers and spreadsheets export it."""

from itertools import product

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.inputs.mapping import Input

from drives import EPOCH, replay, write_bag
from helpers import carfollow, strict_json

DRIVE = [(step / 4, 14 + step / 8, 42 - step / 2) for step in range(13)]  # s, m/s, m
FOOT = 0.3048


def text(header, row=lambda t, v, g: f'{t},{v},{g}'):
    return '\n'.join([header, *(row(*sample) for sample in DRIVE)]) + '\n'


def read(path, speed=None, gap=None, **options):
    sources = {'ego_speed': Input(speed), 'lead_range': Input(gap)}
    return read_recording(path, Query(sources, tuple(sources), **options))


def saved(folder, content, name='drive.csv'):
    (folder / name).write_text(content)
    return folder / name


def check(recording):
    time, speed, gap = np.array(DRIVE).T
    for name, values in (('ego_speed', speed), ('lead_range', gap)):
        assert recording.signals[name].time == pytest.approx(time, abs=1e-6)
        assert recording.signals[name].value == pytest.approx(values)
    assert 'Warning' not in ' '.join(recording.notes)


@pytest.mark.parametrize('heading, factor', [
    ('speedKph', 3.6), ('SPEEDKMH', 3.6), ('kmh_speed', 3.6), ('speed_km_per_h', 3.6),
    ('Speed [km/h] raw', 3.6), ('/can/speed_kmh/data', 3.6), ('v_mph_filtered', 1 / 0.44704),
    ('Speed in miles per hour', 1 / 0.44704), ('speed_ft_s', 1 / FOOT), ('vel_fps', 1 / FOOT),
    ('speed (knots)', 3600 / 1852), ('speed_cm_s', 100), ('speed (m s⁻¹)', 1), ('speed_ms', 1),
    ('wheels[2]', 1), ('speed_min_filtered', 1)])
def test_unit_is_found_anywhere_in_a_heading(tmp_path, heading, factor):
    content = text(f'time,{heading},gapInches', lambda t, v, g: f'{t},{v * factor},{g / 0.0254}')
    check(read(saved(tmp_path, content), heading))


@pytest.mark.parametrize('heading, cell', [
    ('Time', lambda t: f'{t} sec'), ('t', lambda t: f'{t * 1000}ms'), ('sim_time', str),
    ('TimeUS', lambda t: f'{9e7 + t * 1e6}'), ('%time', lambda t: f'{55e9 + t * 1e9:.0f}'),
    ('%time', str), ('time_nanos', lambda t: f'{t * 1e9}'), ('millis', lambda t: f'{t * 1000}'),
    ('stamp.sec,stamp.nanosec', lambda t: f'{EPOCH + int(t)},{t % 1 * 1e9:.0f}'),
    ('time', lambda t: f'0 days 00:00:{t:09.6f}'), ('time', lambda t: f'1:02:{t:05.2f} PM'),
    ('Time', lambda t: f'07-Mar-2023 09:15:{t:06.3f}'),
    ('Zeit', lambda t: f'07.03.2023 09:15:{t:06.3f}')])
def test_time_is_read_in_each_spelling(tmp_path, heading, cell):
    check(read(saved(tmp_path, text(f'{heading},speed,gap',
                                    lambda t, v, g: f'{cell(t)},{v},{g}'))))


SHAPES = {
    'commas in headings': text('t,p[1,2],Speed, km/h,gap', lambda t, v, g: f'{t},7,{v * 3.6},{g}'),
    'and at the end of rows': text('t,p[1,2],speed,gap', lambda t, v, g: f'{t},7,{v},{g},'),
    'hash': text('tag,t,speed,gap', lambda t, v, g: f'#REF!,{t},{v},{g}\n# a note, 1, 2'),
    'units in cells': text('t,speed,gap', lambda t, v, g: f'{t},{v * 3.6} km/h,{g * 100}cm'),
    'sparse': text('__time,/a/ego/speed/twist/twist/linear/x,/a/lead/range/range',
                   lambda t, v, g: f'{t},{v},\n{t},,{g}'),
    'long': text('time,signal,value,unit',
                 lambda t, v, g: f'{t},speed,{v * 3.6},km/h\n{t},gap,{g},m\n{t},gear,D,'),
    'long, with cells like units': text(
        'time,signal,value,unit\n12:00:00.0,gear,M,',
        lambda t, v, g: f'12:00:{t:05.2f},speed,{v},m/s\n12:00:{t:05.2f},gap,{g},m'),
    'one series after another':
        text('timestamp,topic,value', lambda t, v, g: f'{t},/lead/range.data,{g}')
        + text('', lambda t, v, g: f'{t},/ego/speed.data,{v}'),
}


@pytest.mark.parametrize('shape', SHAPES)
def test_each_shape_is_the_same_drive(tmp_path, shape):
    check(read(saved(tmp_path, SHAPES[shape])))


@pytest.mark.parametrize('content, option, settled', [
    (text('t,speed,gap_mm', lambda t, v, g: f'{t},{v},"{g * 1000:,.0f}"'),
     '--decimal-mark', {'decimal_mark': '.'}),
    (text('t;speed;gap_mm', lambda t, v, g: f'{t};{v};'.replace('.', ',') + f'{g:.3f}'),
     '--decimal-mark', {'decimal_mark': ','}),
    (text('t,speed,gap', lambda t, v, g: f'{4e11 + t * 1e6},{v},{g}'),
     '--time-unit', {'time_unit': 'us'}),
    (text('t,speed,gap', lambda t, v, g: f'{1.5e12 + t * 1e9},{v},{g}'),
     '--time-unit', {'time_unit': 'ns'}),
    (text('t,speed,gap_in', lambda t, v, g: f'{t},{v},{g / 0.0254}'),
     '--range-unit', {'range_unit': 'in'})], ids=range(5))
def test_ambiguity_names_the_option_that_settles_it(tmp_path, content, option, settled):
    with pytest.raises(InputError, match=option):
        read(saved(tmp_path, content))
    check(read(tmp_path / 'drive.csv', **settled))


def in_kmh(header, delimiter=','):
    return text(header, lambda t, v, g: f'{t},{v * 3.6},{g},1800').replace(',', delimiter)


NAMES = 'Time,Speed,Range,Engine'


@pytest.mark.slow
@pytest.mark.parametrize('form', [
    '{units}\n{names}', '{names}\n{units}', '{units}\n,,,\n{names}', '{names}\n\n{units}\n',
    '{units}\nclock,wheels,radar,crank\n{names}', '{names}\nclock,wheels,radar,crank\n{units}',
    '{units}\n{names}\n{units}'])
@pytest.mark.parametrize('units', [
    's,km/h,m,1/min', '[s],[km/h],[m],[1]', 'sec,kph,meters', ',km/h,,', 'Unit,km/h,m,0.1 bar',
    '# s,km/h,m,%', 'in s,in km/h,in m,0/1', 'Units: s,km/h,m,rpm', '-,km/h,n/a,1/s',
    's,km/h,m,0..1', 'Units:,s,km/h,m,100ms'], ids=range(11))
def test_row_of_units_may_stand_above_or_below(tmp_path, units, form):
    for title, delimiter in product(['', 'Drive 7\nSetting,S\nLimit,50,mph\n\n'], ',;\t'):
        header = title + form.format(units=units, names=NAMES)
        check(read(saved(tmp_path, in_kmh(header, delimiter))))


@pytest.mark.parametrize('header', [
    f's,km/t,m,-\n{NAMES}', f'{NAMES}\ns,0.1 km/h,m,-', f'{NAMES}\n-,furlong,-,-',
    f',km/Std,Mtr,\n{NAMES}', f's,км/ч,м,-\n{NAMES}', f's,0.1 m/s,m,-\n{NAMES}',
    f's,mph,m,-\n{NAMES}\ns,km/h,m,-'])
def test_unknown_or_contradictory_unit_in_such_a_row_is_refused(tmp_path, header):
    with pytest.raises(InputError, match="column '(Speed|Range)' is in"):
        read(saved(tmp_path, in_kmh(header)))


@pytest.mark.parametrize('header', [
    *(f'{title}\ntime,gap,speed' for title in (
        'Units: m/s', 'Units: m/s,,', 'Units: m/s, m', 'Driver,M,', 'Period,0.25,s', 'M',
        'Times as hh:mm:ss', 'Car,G,M', 'Speed,m/s', '# SI units (m, s, m/s)',
        'Speed unit,m/s,Range unit,m', 'Sample period,,ms')),
    'time,gap,speed\n# by the coast road'])
def test_title_or_comment_is_no_row_of_units(tmp_path, header):
    check(read(saved(tmp_path, text(header, lambda t, v, g: f'{t},{g},{v}'))))


@pytest.mark.parametrize('content', [
    in_kmh(f'Speeds are in km/h.\n{NAMES}'), in_kmh(f'Speed unit,km/h\n{NAMES}'),
    text('t,speed,unit,gap', lambda t, v, g: f'{t},{v * 3.6},km/h,{g}')], ids=range(3))
def test_unit_of_no_clear_column_gets_a_warning(tmp_path, content):
    assert 'suggests km/h. If so, give --speed-unit' in read(saved(tmp_path, content)).notes[1]
    check(read(tmp_path / 'drive.csv', speed_unit='km/h'))


@pytest.mark.parametrize('title', ['Altitude,,ft', ',,ft\n\nNotes'])
def test_title_whose_unit_stands_over_the_range_is_not_applied(tmp_path, title):
    found = read(saved(tmp_path, text(f'{title}\nlap,time,gap,speed',
                                      lambda t, v, g: f'1,{t},{g},{v}')))
    assert found.signals['lead_range'].value.tolist() == [g for *_, g in DRIVE]
    assert 'suggests ft' in found.notes[1]


@pytest.mark.parametrize('cell', ['', ' ', 'NaN', 'NaT', '#N/A', '#VALUE!'])
@pytest.mark.parametrize('row', [0, 5, 12])
def test_row_with_no_time_is_left_out_with_a_warning(tmp_path, cell, row):
    found = read(saved(tmp_path, text(
        'time,speed,gap', lambda t, v, g: f'{cell if t == DRIVE[row][0] else t},{v},{g}')))
    assert found.signals['lead_range'].value.tolist() == [g for *_, g in np.delete(DRIVE, row, 0)]
    assert f'no time are unused: line {row + 2}.' in found.notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize('header, lead, empty, clear', [
    ('time,speed,gap', '40', '', 'inf'), ('time,speed,id,x,y', '7,40,0', ',,', ',inf,')])
def test_empty_cells_are_no_clear_road_and_a_warning_says_so(tmp_path, header, lead, empty, clear):
    def run(rest):
        content = text(header, lambda t, v, g: f'{t},{v},{lead if t < 1 else rest}')
        done = carfollow('replay', saved(tmp_path, content), '--out', tmp_path / 'out')
        return done.stdout + done.stderr

    said = run(empty)
    assert 'empty cell means no sample' in said and 'clear road, write inf' in said
    assert '1 takeover, from' in said and 'silent (1)' in said
    assert 'Warning' not in (said := run(clear)) and 'takeover 0' in said


def test_objects_may_have_a_row_of_units_but_need_some_x(tmp_path):
    header = 's,m/s,-,bool,m,m\ntime,speed,id,new_track,x,y'
    assert len(replay(saved(tmp_path, text(header, lambda t, v, g: f'{t},{v},a,0,{g},0'))).trace)
    with pytest.raises(InputError, match='clear road, write inf'):
        replay(saved(tmp_path, text(header, lambda t, v, g: f'{t},{v},,,,')))


def test_missing_range_is_named_though_one_series_follows_another(tmp_path):
    content = SHAPES['one series after another'].replace('/lead/range', '/fuel')
    with pytest.raises(InputError, match='no column for the range'):
        replay(saved(tmp_path, content))


def test_files_are_joined_on_their_clock(tmp_path):
    speed = saved(tmp_path, text('Time,data', lambda t, v, g: f'{EPOCH + t},{v}'), 'ego-speed.csv')
    gap = saved(tmp_path, text('%time,field.data', lambda t, v, g: f'{(EPOCH + t) * 1e9:.0f},{g}'),
                'front_range.csv')
    check(read(speed, joined=(gap,)))
    check(read(tmp_path))
    check(read(tmp_path, '/ego/speed', 'front_range.csv:field.data'))
    gap.write_text(text('Time,data', lambda t, v, g: f'{EPOCH + t + 1},{g}'))
    assert read(tmp_path).signals['lead_range'].time[0] == 1
    gap.write_text(text('Time,data', lambda t, v, g: f'{t},{g}'))
    with pytest.raises(InputError, match='one clock'):
        read(tmp_path)


@pytest.mark.parametrize('stem, factor', [('wheel_speed_kmh', 3.6), ('stamped_in_ns', 1)])
def test_name_of_a_topics_file_may_give_its_unit(tmp_path, stem, factor):
    saved(tmp_path, text('Time,data', lambda t, v, g: f'{t},{v * factor}'), f'{stem}.csv')
    saved(tmp_path, text('Time,data', lambda t, v, g: f'{t},{g}'), 'gap.csv')
    check(read(tmp_path, stem))


def test_command_line_takes_several_files_in_feet(tmp_path):
    files = [saved(tmp_path, text('t,speed', lambda t, v, g: f'{t},{v / FOOT}'), 'a.csv'),
             saved(tmp_path, text('t,gap', lambda t, v, g: f'{t},{g / FOOT}'), 'b.csv')]
    summary = strict_json(carfollow('replay', *files, '--speed-unit', 'ft/s', '--range-unit', 'ft',
                                    '--json', '--out', tmp_path / 'out').stdout)
    assert (summary['max_ego_speed'], summary['min_gap']) == pytest.approx((15.5, 36))


@pytest.mark.parametrize('heading', ['accel_cmd', 'cmd_accel', 'Acceleration Command (m/s²)',
                                     '/command/acceleration/data'])
def test_command_is_found_by_its_usual_names(tmp_path, heading):
    path = saved(tmp_path, text(f'time,speed,{heading}'))
    found = read_recording(path, Query({'command': Input()}, ('command',)))
    assert found.signals['command'].value[0] == 42


def test_hole_in_a_leads_speed_is_noted(tmp_path):
    job = saved(tmp_path, text('time,speed', lambda t, v, g: f'{t + 20 * (t > 1)},{v}'))
    done = carfollow('replay', job, '--as-lead', '--out', tmp_path / 'out')
    assert 'not recorded for 20.25 s from 1 s' in done.stdout + done.stderr


@pytest.mark.slow
def test_trace_with_no_range_rate_replays_to_its_own_commands(tmp_path):
    carfollow('run', 'range_only', '--engine', 'direct', '--set', 'duration=12', '--out', tmp_path)
    assert replay(tmp_path / 'trace.csv', baseline=str(tmp_path), tolerance=0).divergence is None


def test_bag_is_read_though_results_lie_in_its_folder(tmp_path):
    bag = write_bag(tmp_path / 'drive', 'sqlite3')
    saved(bag, text('time,speed,gap'), 'trace.csv')
    saved(bag, '{}', 'metrics.json')
    assert read(bag, range_unit='ft').signals['lead_range'].value[0] == pytest.approx(60 * FOOT)
