"""The same drive as plotting tools, loggers and spreadsheets export it."""

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.recording.signals import Query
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


def test_trace_with_no_range_rate_replays_to_its_own_commands(tmp_path):
    carfollow('run', 'range_only', '--engine', 'direct', '--set', 'duration=12', '--out', tmp_path)
    assert replay(tmp_path / 'trace.csv', baseline=str(tmp_path), tolerance=0).divergence is None


def test_bag_is_read_though_results_lie_in_its_folder(tmp_path):
    bag = write_bag(tmp_path / 'drive', 'sqlite3')
    saved(bag, text('time,speed,gap'), 'trace.csv')
    saved(bag, '{}', 'metrics.json')
    assert read(bag, range_unit='ft').signals['lead_range'].value[0] == pytest.approx(60 * FOOT)
