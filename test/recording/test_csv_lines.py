"""Each line of a CSV file is a header, a sample, or counted in a note with its number."""

import random
import re

import numpy as np
import pytest

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.inputs.mapping import Input

from drives import replay

DRIVE = [(step / 4, 14 + step / 8, 42 - step / 2) for step in range(12)]  # s, m/s, m
TIME, SPEED, GAP = np.array(DRIVE).T


def rows(form='{t},{v},{g}', part=slice(None)):
    return [form.format(t=t, v=v, g=g, kmh=v * 3.6, ms=t * 1000, late=t + 1, half=t / 2)
            for t, v, g in DRIVE[part]]


EARLY = ['time,speed,gap', *rows(part=slice(6))]
LATE = slice(6, None)


@pytest.fixture
def read(tmp_path):
    def read(lines, **options):
        (tmp_path / 'drive.csv').write_text('\n'.join(lines) + '\n')
        sources = {'ego_speed': Input(), 'lead_range': Input()}
        return read_recording(tmp_path / 'drive.csv', Query(sources, tuple(sources), **options))
    return read


def warnings(recording):
    return ' '.join(note for note in recording.notes if isinstance(note, Caution))


def check(recording, warned=''):
    for name, values in (('ego_speed', SPEED), ('lead_range', GAP)):
        assert recording.signals[name].time == pytest.approx(TIME, abs=1e-6)
        assert recording.signals[name].value == pytest.approx(values)
    assert warned in warnings(recording) if warned else not warnings(recording)


def counted(recording):
    """Return the numbers of the lines that the warnings name."""
    found = re.findall(r': line (\d+)(?: and \d+ more \((.*?)\))?\.', warnings(recording))
    return {int(number) for first, others in found
            for number in (first, *re.findall(r'\d+', others))}


def random_header(chance):
    """Return its lines, its delimiter, and each column's signal and factor."""
    columns = [('time', *chance.choice([('time', 's', 1), ('t', 'ms', 1000)])),
               ('ego_speed', *chance.choice([('speed', 'm/s', 1), ('Velocity', 'km/h', 3.6)])),
               ('lead_range', *chance.choice([('gap', 'm', 1), ('range', 'cm', 100)])),
               ('note', 'note', '', 0), ('lap', 'lap', '', 0)][:chance.choice([4, 5])]
    chance.shuffle(columns)
    mark = chance.choice(',,;\t')
    if chance.random() < 0.5:
        lines = [mark.join(f'{name} ({unit})' if unit else name for _, name, unit, _ in columns)]
    else:
        lines = [mark.join(column[part] for column in columns) for part in (1, 2)]
    return lines, mark, [(signal, factor) for signal, _, _, factor in columns]


def random_file(chance):
    """Return its lines, each signal's samples, and the lines that must get a warning."""
    lines = []
    samples = {'ego_speed': [], 'lead_range': []}
    lost = set()
    for step in range(24):
        if step == 0 or (step % 4 == 0 and chance.random() < 0.4):
            header, mark, columns = random_header(chance)
            lines += header
        values = {'time': step / 4, 'ego_speed': 14 + step / 8, 'lead_range': 42 - step / 2}
        cells = {signal: values.get(signal, 1) * factor for signal, factor in columns}
        cells['note'] = chance.choice(['', 'dry', '"so ""wet"""', '"two\nlines"', '5" rim'])
        harm = chance.choice(['time', 'ego_speed', 'lead_range', 'quote', 'text', 'hash', 'blank']
                             ) if step % 4 == 2 else ''
        if harm in values:
            cells[harm] = chance.choice(['#DIV/0!', '#NAME?', 'Err:502', '#####', 'over 9 km'])
        elif harm == 'quote':
            cells['note'] = chance.choice(['"van', '"'])
        elif harm in ('text', 'blank'):
            lines.append('logger restarted' if harm == 'text' else mark * 3)
        if harm not in ('', 'blank'):
            lost.add(len(lines) + (harm != 'text'))
        if harm == 'hash':
            cells['note'] = 'dry'
        row = mark.join(str(cells[signal]) for signal, _ in columns)
        lines += ('# ' + row if harm == 'hash' else row).split('\n')
        for name, own in samples.items():
            if harm not in (name, 'time', 'hash'):
                own.append((values['time'], values[name]))
    return lines, samples, lost


def test_every_line_is_a_header_a_sample_or_in_a_warning(read):
    for seed in range(60):
        lines, samples, lost = random_file(random.Random(seed))
        recording = read(lines)
        for name, own in samples.items():
            assert np.transpose(recording.signals[name]) == pytest.approx(np.array(own)), seed
        assert counted(recording) == lost, seed


@pytest.mark.parametrize('changes', [
    {3: '{t},{v},{g},"van'}, {3: '{t},{v},{g},"van, red'}, {3: '{t},"{v},{g},'},
    {0: '"{t},{v},{g},'}, {11: '{t},{v},{g},"'}, {3: '{t},{v},{g},"van', 8: '{t},{v},{g},gone"'},
    {3: '{t},{v},{g},"', 4: '{t},{v},{g},"'}], ids=range(7))
def test_stray_quote_swallows_no_row(read, changes):
    lines = [rows(changes.get(row, '{t},{v},{g},'))[row] for row in range(12)]
    check(read(['time,speed,gap,note', *lines]), f'is ignored: line {min(changes) + 2}')


@pytest.mark.parametrize('header, row', [
    ('time,speed,gap,note', '{t},{v},{g},"wet\n2 vans, 3 cars"'),
    ('note,time,speed,gap', '"wet\nroad",{t},{v},{g}'),
    ('time,p,speed,gap', '{t},"[1,2,3,4,\n5,6,7,8]",{v},{g}'),
    ('time,"speed\n(km/h)",gap', '{t},{kmh},{g}')], ids=range(4))
def test_quoted_cell_may_still_span_lines(read, header, row):
    check(read([header, *rows(row)]))


@pytest.mark.parametrize('header, row', [
    ('time,speed,gap', '{t},{v},{g}'), ('gap,time,speed', '{g},{t},{v}'),
    ('time,lap,speed,gap', '{t},2,{v},{g}'), ('\ufeff"time","gap","speed"', '{t},{g},{v}'),
    ('t_ms;Range;Speed (km/h)', '{ms};{g};{kmh}'), ('# time gap speed', '{t} {g} {v}'),
    ('s,km/h,m\ntime,speed,gap', '{t},{kmh},{g}'), ('time,speed,gap\ns,km/h,m', '{t},{kmh},{g}'),
    ('time,signal,value', '{t},gap,{g}\n{t},speed,{v}')], ids=range(9))
def test_later_header_governs_the_rows_below_it(read, header, row):
    check(read([*EARLY, header, *rows(row, LATE)]))


def test_header_with_fewer_columns_gives_what_it_has(read):
    found = read([*EARLY, 'time,gap', *rows('{t},{g}', LATE)])
    assert found.signals['ego_speed'].value == pytest.approx(SPEED[:6])
    assert found.signals['lead_range'].value == pytest.approx(GAP)
    assert 'no speed under a header that lacks it: line 8' in warnings(found)
    check(read(['time,speed', *rows('{t},{v}'), 'time,gap', *rows('{t},{g}')]), 'lacks it')


def test_names_repeated_without_their_units_keep_them_with_a_warning(read):
    check(read(['time,speed,gap', 's,km/h,m', *rows('{t},{kmh},{g}', slice(6)),
                'time,speed,gap', *rows('{t},{kmh},{g}', LATE)]), 'keeps the units')


@pytest.mark.parametrize('line', ['Uhr,Abstand,Tempo', '0,gap,speed', 's,km/h,m', ',km/h,'])
def test_later_names_or_units_that_cannot_be_followed_are_refused(read, line):
    with pytest.raises(InputError, match='line 8.* looks like a header'):
        read([*EARLY, line, *rows('{t},{g},{v}', LATE)])


@pytest.mark.parametrize('lines, line', [
    (['-0.25,13,43', 'time,speed,gap', *rows()], 1),
    (['time,speed,gap', *rows(), 'time,event', '1.5,horn'], 15),
    (['time,speed,gap', *rows(), '3.0'], 14),
    (['time,speed,gap', *rows(), 'Mean,14,40'], 14)], ids=range(4))
def test_row_that_gives_no_sample_is_named(read, lines, line):
    check(read(lines), f': line {line}.')


def test_value_that_a_later_one_at_its_time_hides_is_named(read):
    assert counted(read([*EARLY, '1.25,14.625,30', *rows(part=LATE)])) == {8}


def test_objects_follow_a_later_header(tmp_path):
    lines = ['time,speed,id,x,y', *rows('{t},{v},a,{g},0', slice(6)),
             'id,y,x,time,speed', *rows('a,0,{g},{t},{v}', LATE)]
    (tmp_path / 'drive.csv').write_text('\n'.join(lines))
    result = replay(tmp_path / 'drive.csv', assignments=['rate=20'])  # so a step has the last row
    assert result.metrics['min_gap'] == pytest.approx(GAP[-1], abs=0.1)


@pytest.mark.parametrize('header, row', [
    ('# time,speed,gap', '{t},{v},{g}'), ('#time speed gap', '{t} {v} {g}'),
    ('# time speed gap', '{t},{v},{g}'), ('# time,speed,gap', '{t} {v} {g}'),
    ('# Columns: time [s] speed [km/h] gap [m]', '{t} {kmh} {g}'),
    ('# time speed gap\n# s km/h m', '{t} {kmh} {g}'), ('#,time,speed,gap', '1,{t},{v},{g}'),
    ('# time, gap, speed, lead_speed\ntime,speed,gap', '{t},{v},{g}'),
    ('time,speed,gap\n# time, gap, speed', '{t},{v},{g}'),
    ('time,gap,speed,lead_speed\ntime,speed,gap', '{t},{v},{g}'),
    ('timestamps,speed,gap\ns,km/h,m', '{t},{kmh},{g}')], ids=range(11))
def test_names_are_found_in_a_comment_unless_a_plain_line_has_them(read, header, row):
    check(read([header, *rows(row)]))


@pytest.mark.parametrize('header, row', [
    ('time,speed,radar_time,gap', '{t},{v},{late},{g}'), ('t,speed,t,gap', '{t},{v},{late},{g}'),
    ('time,speed,time.1,gap', '{t},{v},{late},{g}'), ('t1,speed,t2,gap', '{t},{v},{late},{g}'),
    ('speed_time,range_time,speed,range', '{t},{late},{v},{g}'),
    ('t_range,gap,time_ms,speed', '{late},{g},{ms},{v}')], ids=range(6))
def test_signal_with_its_own_column_of_times_goes_by_that(read, header, row):
    found = read([header, *rows(row)])
    assert found.signals['ego_speed'].time == pytest.approx(TIME)
    assert found.signals['lead_range'].time == pytest.approx(TIME + 1)
    assert not warnings(found)


@pytest.mark.parametrize('header, row', [
    ('time,gps_time,speed,gap', '{t},{late},{v},{g}'),
    ('time,speed,headway_time,gap', '{t},{v},{half},{g}'),
    ('time,speed,radar_time,gap', '{t},{v},{t}1,{g}'),
    ('time,speed,gps_time,gap', '{t},{v},1700{t},{g}'),
    ('time,speed,cpu_time,gap', '{t},{v},0.02,{g}')], ids=range(5))
def test_other_columns_of_times_are_left_alone(read, header, row):
    check(read([header, *rows(row)]))


def test_column_of_times_that_is_in_doubt_gets_a_warning(read):
    header = 'time,speed,can_time,gap'
    check(read([header, *rows('{t},{v},{late},{g}')]), 'not by can_time')
    drifting = [header, *rows('{t},{v},{half},{g}')]
    assert 'gap is timed by can_time' in warnings(read(drifting))
    check(read(drifting, time_column='time'))


def of_day(start, form):
    seconds = [(start + t) % 86400 for t in TIME]
    numbers = [s // 3600 * 10000 + s // 60 % 60 * 100 + s % 60 for s in seconds]
    return [f'{number:{form}},{v},{g}' for number, v, g in zip(numbers, SPEED, GAP)]


@pytest.mark.parametrize('heading', ['time', 'UTC time (HHMMSS.ss)', 'time_hhmmss'])
@pytest.mark.parametrize('form', ['09.2f', '.2f'])
@pytest.mark.parametrize('start', [43210, 43259, 3599, 35999, 86399])
def test_hhmmss_is_read_across_a_minute_an_hour_and_midnight(read, heading, form, start):
    check(read([f'{heading},speed,gap', *of_day(start, form)]))


@pytest.mark.parametrize('start', [59, 120059.5 + 39])
def test_count_of_seconds_is_not_taken_for_hhmmss(read, start):
    check(read(['time,speed,gap', *(f'{start + t},{v},{g}' for t, v, g in DRIVE)]))


def test_hhmmss_with_a_hole_at_the_minute_gets_a_warning(read):
    lines = of_day(43259, '.2f')
    assert 'may be HHMMSS' in warnings(read(['time,speed,gap', *lines[:2], *lines[8:]]))


@pytest.mark.parametrize('cell', ['-1e308', '1e308', '-1e15', '9e18'])
@pytest.mark.parametrize('row', [0, 11])
def test_impossible_time_is_refused_with_its_line(read, cell, row):
    lines = rows()
    lines[row] = f'{cell},14,40'
    with pytest.raises(InputError, match=f'line {row + 2}: .*no time of this drive'):
        read(['time,speed,gap', *lines])


@pytest.mark.parametrize('header', [[], ['gap,time,speed']])
def test_clock_that_is_reset_is_refused_with_its_line(read, header):
    again = rows('{g},{t},{v}') if header else rows()
    with pytest.raises(InputError, match=f'line {8 + len(header)}: time goes back'):
        read([*EARLY, *header, *again])


@pytest.mark.parametrize('cut, warning', [(0, ''), (3, 'may be cut off.*line 13')])
def test_last_cell_that_may_be_cut_off_gets_a_warning(tmp_path, cut, warning):
    text = '\n'.join(['time,speed,gap', *rows()])
    (tmp_path / 'drive.csv').write_text(text[:len(text) - cut])
    sources = {'ego_speed': Input(), 'lead_range': Input()}
    said = warnings(read_recording(tmp_path / 'drive.csv', Query(sources, tuple(sources))))
    assert re.search(warning, said) and ('cut off' in said) == bool(cut)


def test_line_with_nul_bytes_is_named_as_such(read):
    assert 'NUL bytes are unused: line 8' in warnings(read([*EARLY, '1.4,1\0,3', *rows(part=LATE)]))


@pytest.mark.parametrize('last', ['inf', '9.9'])
def test_short_last_cell_that_is_whole_gets_no_such_warning(tmp_path, last):
    (tmp_path / 'drive.csv').write_text('\n'.join([*EARLY, f'1.5,14.75,{last}']))
    sources = {'ego_speed': Input(), 'lead_range': Input()}
    recording = read_recording(tmp_path / 'drive.csv', Query(sources, tuple(sources)))
    assert 'cut off' not in warnings(recording)
