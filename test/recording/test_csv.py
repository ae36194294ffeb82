import math
from datetime import datetime, timedelta

import pytest

from carfollow_ros.errors import InputError

from drives import EPOCH, csv_text, replay

CLEAN = csv_text()
HEADER = CLEAN.splitlines()[0]


def iso(t):
    return (datetime(2024, 5, 31, 23, 59, 55) + timedelta(seconds=t)).isoformat() + '+02:00'


def replay_text(tmp_path, content, **options):
    path = tmp_path / 'drive.csv'
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return replay(path, **options)


FORMS = {
    'title rows': 'Drive 7\nDate,8,10,2019\nCars,A,B,C,D,E\n\n' + CLEAN,
    'index column': csv_text(',' + HEADER, lambda *c: (round(c[0] * 10), *c)),
    'empty rows': CLEAN.replace('\n', '\n\n,,,\n'),
    'empty cells': csv_text(row=lambda t, g, r, v: (f'{t},{g},,\n{t}', '', r, v)),
    'byte-order mark': CLEAN.encode('utf-8-sig'),
    'utf-16': CLEAN.encode('utf-16'),
    'code page': ('Température\n' + CLEAN).encode('cp1252'),
    'semicolons': CLEAN.replace(',', ';').replace('.', ','),
    'tabs and crlf': CLEAN.replace(',', '\t').replace('\n', '\r\n'),
    'letter case': csv_text('TIME, Lead Range, Range-Rate, EgoSpeed'),
    'units': csv_text('Time (ms),range_cm,range rate [m/s],Speed km/h',
                      lambda t, g, r, v: (round(t * 1000), g * 100, r, v * 3.6)),
    'units row': csv_text(HEADER + '\ns,m,m/s,mph', lambda *c: (*c[:3], c[3] / 0.44704)),
    'epoch': csv_text(row=lambda t, *rest: (EPOCH + t, *rest)),
    'epoch in ns': csv_text(row=lambda t, *rest: (EPOCH * 10 ** 9 + round(t * 1e9), *rest)),
    'iso': csv_text(row=lambda t, *rest: (iso(t), *rest)),
    'time of day': csv_text(row=lambda t, *rest: (iso(t)[11:-6], *rest)),
    'lead speed': csv_text('t,gap,lead_speed,speed', lambda t, g, r, v: (t, g, v + r, v)),
    'footer': CLEAN + 'Total,1,2,3\n',
    'cut-off last line': CLEAN + '12.1,3',
}


@pytest.mark.parametrize('form', FORMS)
def test_each_form_gives_the_clean_files_commands(tmp_path, form):
    clean = replay_text(tmp_path, CLEAN).trace['command']
    assert clean.max() - clean.min() > 1
    assert replay_text(tmp_path, FORMS[form]).trace['command'] == pytest.approx(clean, abs=1e-9)


def test_sentinel_is_pointed_out_and_then_means_no_lead(tmp_path):
    text = CLEAN.replace('inf', '252')
    assert '--no-lead-above 252' in ' '.join(replay_text(tmp_path, text).notes)
    metrics = replay_text(tmp_path, text, no_lead_above=250).metrics
    assert metrics['no_lead_fraction'] == pytest.approx(10 / 121)


def test_empty_range_rate_column_falls_back_on_the_range(tmp_path):
    result = replay_text(tmp_path, csv_text(row=lambda t, g, r, v: (t, g, '', v)))
    assert result.trace['tracked_speed'][200] == pytest.approx(18.5, abs=0.1)
    assert 'range rate has no values' in ' '.join(result.notes)


@pytest.mark.parametrize('closed_loop', [False, True])
def test_gap_in_time_is_listed_and_is_no_fault(tmp_path, closed_loop):
    text = csv_text(row=lambda t, *rest: (t + 86400 * (t > 8), *rest))
    result = replay_text(tmp_path, text, closed_loop=closed_loop)
    assert ('not recorded', 8, 86408.1) in result.events
    assert result.metrics['takeover_time'] == math.inf and len(result.trace) < 610


@pytest.mark.parametrize('row, words', [
    (lambda t, g, r, v: (t, g, r, v * 3.6), 'look like km/h'),
    (lambda t, g, r, v: (t, g, -r, v), 'opposite sign'),
    (lambda t, g, r, v: (t, g, r * 3.6, v), '0.28 times the range rate'),
    (lambda t, g, r, v: (t, g, r, 655.35 if t == 3 else v), 'the first is 655.35, at 3.00 s'),
    (lambda t, g, r, v: (t, g if g < 99 else 0, r, v), 'some ranges are 0'),
    (lambda t, g, r, v: (t, min(g, 150), r, v), 'often exactly 150'),
])
def test_doubtful_unit_or_sign_gets_a_warning(tmp_path, row, words):
    assert words in ' '.join(replay_text(tmp_path, csv_text(row=row)).notes)
    assert 'Warning' not in ' '.join(replay_text(tmp_path, CLEAN).notes)


@pytest.mark.parametrize('content, words', [
    ('', 'is empty'),
    (HEADER + '\n', 'no rows'),
    (CLEAN.split('\n', 1)[1], 'no header'),
    (b'\x01\x02\x00\x00\x00\xff' * 9, 'neither a bag nor CSV'),
    (csv_text('time,dist,x,speed'), 'Use --lead-range.*It has: time, dist, x, speed'),
    (csv_text('time,range,speed,Speed'), 'go by the same name'),
    (csv_text('time,range,x,speed (rpm)'), "in 'rpm'"),
    (csv_text(row=lambda t, g, *rest: (t, 'far', *rest)),
     "line 2: 'far' in column 'lead_range' is not a number"),
    (CLEAN.replace('\n0.5,', '\n0.1,'), 'line 7: time goes back'),
    (csv_text(row=lambda t, *rest: ('01/02/2024', *rest)), 'line 2.*is not a time'),
    (CLEAN.replace('.', ','), 'more cells than the header'),
    (csv_text(row=lambda t, *rest: (t * 1000, *rest)), 'hardly seconds'),
    (csv_text(row=lambda t, *rest: (45000 + t / 86400, *rest)), 'day numbers'),
], ids=lambda value: str(value)[:20])
def test_ambiguous_file_is_refused_with_the_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=f'drive.csv: .*{words}'):
        replay_text(tmp_path, content)
