"""What a command says: the collision warning, reasons and faults, as words and as records."""

import copy
import json
import math
import pickle

import pytest

from carfollow_ros import Command, Controller
from carfollow_ros.jobs.results_folder import to_json
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from helpers import ROOT
from street import Drive, Thing, ramp


@pytest.mark.parametrize('jerk', [1.2, 2])
@pytest.mark.parametrize('speed', [22, 27, 33])
def test_warning_comes_well_ahead_of_a_foreseeable_emergency(speed, jerk):
    lead = Thing(5 + 1.2 * speed, lambda time: max(speed - jerk / 2 * max(time - 3, 0) ** 2, 0))
    drive = Drive([lead], speed, 12, time_headway=1.2, set_speed=35)
    assert 3.5 < drive.warnings[0] <= drive.takeovers[0] - 0.8


@pytest.mark.parametrize('braking, headway', [(1, 1.5), (2.8, 1.5), (2.4, 1)])
@pytest.mark.parametrize('speed', [10, 20, 30])
def test_warning_is_silent_behind_a_lead_that_brakes_ordinarily(speed, braking, headway):
    lead = Thing(5 + headway * speed, ramp((3, speed), (3 + speed / braking, 0)))
    drive = Drive([lead], speed, 8 + speed / braking, set_speed=35, time_headway=headway)
    assert not len(drive.warnings)


@pytest.mark.parametrize('speed', [14, 22, 26])
def test_warning_is_silent_in_an_ordinary_stop_for_a_queue(speed):
    assert not len(Drive([Thing(220)], speed, 30).warnings)


def test_warning_works_while_the_driver_drives():
    controller, warned = Controller(), []
    for step in range(300):
        controller.override(0.0)
        gap = 130 - 20 * step / 50
        warned += [gap] * controller.step(step / 50, gap, -20.0, 20.0).warning
    assert 3.5 < warned[0] / 20 < 4.5  # seconds to contact


@pytest.mark.parametrize('too_close', [False, True])
def test_without_emergency_braking_it_keeps_the_ordinary_limits_and_asks_for_a_takeover(too_close):
    def sensor(time, given):
        if too_close and given.found:
            return given._replace(found=[given.found[0]._replace(x=-math.inf)])
        return given

    drive = Drive([Thing(110)], 35, 4, emergency_braking=False, ranged=True, spoil=sensor)
    jerk = (drive.acceleration[:-50] - drive.acceleration[50:]).max()
    assert 3.3 < drive.braking < 3.6 and jerk < 2.5 and drive.takeovers[0] < 0.6


@pytest.mark.parametrize('path', [*library.find('faults'), *library.find('vehicles'),
                                  *library.find('cut_in_emergency')], ids=lambda path: path.stem)
def test_every_takeover_has_a_reason(path):
    trace = simulate(library.load(path)).trace
    assert all(reason for reason, asked in zip(trace.reasons, trace['takeover']) if asked)


@pytest.mark.parametrize('law', ['paper', 'linear'])
def test_printed_law_says_which_input_it_waits_for(law):
    assert Controller(law).step(0, 30, 0, None).reason == 'waiting for ego_speed'
    assert Controller(law).step_objects(0, None, 5).reason == 'waiting for detections'


def test_holding_back_for_a_lost_lead_has_a_reason():
    controller = Controller()
    commands = [controller.step(i / 50, 70 if i < 10 else math.inf, 0, 20) for i in range(30)]
    assert (commands[9].reason, commands[-1].reason_record.code) == ('', 'uncertain_target')


def silent_radar():
    controller = Controller()
    return [controller.step(step / 50, None, None, 20.0) for step in range(40)][-1]


def test_fault_is_a_string_and_a_record():
    command = silent_radar()
    assert type(command.fault) is str and command.fault == command.reason == 'lead_range: silent'
    assert command.fault_record[:2] == ('lead_range', 'silent')
    assert command.reason_record.code == 'fault' and not command.reason_record.needs_resume
    acceleration, mode, takeover, terms = command
    assert (mode, takeover) == ('fault', True)


@pytest.mark.parametrize('again', [lambda c: c._replace(acceleration=c.acceleration), copy.copy,
                                   copy.deepcopy, lambda c: pickle.loads(pickle.dumps(c))])
def test_copies_keep_the_fault_the_reason_and_the_warning(again):
    command = silent_radar()
    command.warning = True
    assert vars(again(command)) == vars(command) and again(command).fault_record.cause == 'silent'


def test_fault_and_reason_may_still_be_given_in_words():
    command = Command(-2.0, 'fault', True).with_fault('lidar: dusty')
    assert (command.fault, command.reason) == ('lidar: dusty',) * 2
    assert command.explained('').reason_record is None and not command.explained('').fault


def test_stored_parameters_make_a_controller_again():
    result = simulate(library.load(library.find('crawl')[0], {'duration': 1}))
    stored = json.loads(to_json(result.summary()))['parameters']
    assert stored['sensor_range'] is None and Controller(**stored).parameters == result.parameters
    released = json.loads((ROOT / 'test/stored/0.1.0/run/metrics.json').read_text())['parameters']
    assert Controller(**released, max_lateral_acceleration=None).parameters.set_speed > 0
    with pytest.raises(ValueError, match='set_speed'):
        Controller(set_speed=None)
