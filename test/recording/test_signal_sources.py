"""Turning the range rate off in a replay."""

import pytest

from drives import csv_text, replay


@pytest.mark.parametrize('options, has_rate', [
    ({}, True),
    ({'names': {'lead_range_rate': ''}}, False),
    ({'assignments': ['lead_range_rate.topic=""']}, False),
    ({'names': {'lead_range_rate': '', 'lead_speed': 'lead_speed'}}, True)])
def test_leads_speed_gives_no_rate_once_that_is_off_unless_named(tmp_path, options, has_rate):
    path = tmp_path / 'drive.csv'
    path.write_text(csv_text('time,lead_range,lead_speed,ego_speed',
                             lambda time, gap, rate, speed: (time, gap, speed + rate, speed)))
    assert replay(path, **options).trace.sampled('lead_range_rate').any() == has_rate
