"""Why the car is held or slowed, on the topic, in the diagnostics, in the log and in lockstep."""

import pytest

pytest.importorskip('rclpy')
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import Bool, Float64, Float64MultiArray, String

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.reasons import ONCOMING, Reason
from carfollow_ros.nodes.controller import log
from carfollow_ros.nodes.controller.diagnostics import judge
from carfollow_ros.nodes.controller.markers import Markers
from carfollow_ros.nodes.controller.publishers import LockstepPublishers
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.nodes.plant.connection import CommandParts
from carfollow_ros.nodes.topics import LOCKSTEP_QOS
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import split

from client import controller, diagnostics, lone_client
from helpers import carfollow, rows, strict_json

REASON = 'command/reason'
EASING, ROLLED = 'easing off for something that may be in the way', 'rolled back; resume to try'
PLAIN = Command(-1.0, 'hold', False)


@pytest.fixture
def client(tmp_path):
    with lone_client(tmp_path) as made:
        yield made


def test_node_publishes_the_reason_of_a_fault_and_logs_only_the_fault(tmp_path):
    with controller(tmp_path) as c:
        c.listen(REASON, String)
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: c.last(REASON) == '', lambda: c.measure(25, 0, 20))
        c.spin(0.5, lambda: c.measure(25, 0, 20))
        c.until(lambda: c.got['diagnostics'] and c.last(REASON) == 'lead_range: silent'
                == diagnostics(c)['controller']['reason'], lambda: c.measure(None, None, 20))
        assert diagnostics(c)['controller']['message'].count('lead_range: silent') == 1
        c.until(lambda: c.last(REASON) == '', lambda: c.measure(25, 0, 20))
    lines = [line for line in c.log.read_text().splitlines() if 'lead_range: silent' in line]
    assert lines and all('Fault in' in line for line in lines)


@pytest.mark.parametrize('command, level, message', [
    (PLAIN, 'OK', 'hold'),
    (PLAIN.explained(EASING), 'OK', f'hold: {EASING}'),
    (PLAIN.explained(ROLLED), 'WARN', f'hold: {ROLLED}'),
    (Command(-1.0, 'hold', True).explained(ROLLED), 'WARN', f'hold: take over; {ROLLED}'),
    (PLAIN.explained(ROLLED, 'ego_speed: frozen'), 'ERROR', f'hold: ego_speed: frozen; {ROLLED}')])
def test_diagnostics_warn_where_the_car_waits_for_a_resume(command, level, message):
    assert judge(command) == (getattr(DiagnosticStatus, level), message)


def test_flickering_reason_is_logged_once_and_a_lasting_one_is_not_lost(client, capfd, monkeypatch):
    source = log.Log(client.node.get_logger(), quiet=False)
    for reason in [EASING, '', ROLLED] * 50:
        source.take(PLAIN.explained(reason), all_heard=True)
    easing, rolled = capfd.readouterr().err.splitlines()
    assert 'INFO' in easing and EASING in easing and 'WARN' in rolled and ROLLED in rolled
    monkeypatch.setattr(log, '_THROTTLE', 0.1)
    client.spin(0.5, lambda: source.take(PLAIN.explained(ROLLED), all_heard=True))
    assert capfd.readouterr().err.count(ROLLED) == 1


def test_takeover_of_a_single_step_is_logged_and_its_repeats_are_throttled(client, capfd):
    source = log.Log(client.node.get_logger(), quiet=False)
    takeover = Command(-1.0, 'hold', True).explained(ONCOMING)
    for command in [PLAIN, takeover, PLAIN] * 3:
        source.take(command, all_heard=True)
    warning, = [line for line in capfd.readouterr().err.splitlines() if 'WARN' in line]
    assert f'Take over: {ONCOMING.text}' in warning


@pytest.mark.parametrize('needs_resume, level', [(True, 'WARN'), (False, 'OK')])
def test_level_goes_by_the_record_and_not_by_its_words(needs_resume, level):
    reason = Reason('other', 'held' if needs_resume else 'no need to resume', needs_resume)
    assert judge(PLAIN.explained(reason)).level == getattr(DiagnosticStatus, level)


def test_label_shows_the_reason(client):
    messages = pytest.importorskip('visualization_msgs.msg')
    markers, pilot = Markers(client.node, 'base_link', 0.0), Pilot({})
    client.listen('markers', messages.MarkerArray)
    client.until(lambda: client.got['markers'],
                 lambda: markers.publish(pilot, PLAIN.explained(ROLLED)))
    assert client.got['markers'][-1].markers[-1].text == f'hold\n{ROLLED}'


def test_lockstep_sends_a_reason_only_when_it_changes(client):
    pipeline = Pipeline({}, split({'trigger': 'lockstep'})[1], Host(message_class))
    outputs = LockstepPublishers(client.node, pipeline)
    answers, sent = CommandParts(client.node, '', lockstep=True), []
    client.until(lambda: client.node.count_publishers(
        client.node.resolve_topic_name('sim/receipt')))
    answers.prefer_receipts()
    client.until(outputs._receipts.get_subscription_count)
    for reason in ['', '', EASING, EASING, ROLLED, '', '']:
        answers.clear()
        command = PLAIN.explained(reason)
        outputs.send_step(pipeline.standard.of_command(command, 0.0, None), command)
        client.until(lambda: not answers.missing())
        assert answers.command().reason == reason
        sent.append(REASON in answers._new)
    assert sent == [True, False, True, False, True, True, False]


@pytest.mark.parametrize('last, flags', [('command/terms', []), ('sim/receipt', [1.0, 1.0])])
def test_plant_needs_no_reason_from_a_controller(client, last, flags):
    parts = {'command/acceleration': Float64(data=-1.0), 'command/mode': String(data='hold'),
             'command/takeover': Bool(), last: Float64MultiArray(data=[*flags, 7.0])}
    for topic, message in parts.items():
        client.node.create_publisher(type(message), topic, LOCKSTEP_QOS).publish(message)
    client.until(lambda: client.node.count_publishers(client.node.resolve_topic_name(last)))
    answers = CommandParts(client.node, '', lockstep=True)
    answers.prefer_receipts()
    client.until(lambda: not answers.missing())
    assert answers.command() == (-1.0, 'hold', False, Terms(7.0)) and not answers.command().reason


@pytest.mark.slow
def test_both_engines_trace_and_report_the_same_reasons(tmp_path):
    ros, direct = (strict_json(carfollow('run', 'radar_silent', '--engine', engine, '--json',
                                         '--out', tmp_path / engine).stdout)
                   for engine in ('ros', 'direct'))
    assert ros['reasons'] == direct['reasons'] != []
    assert rows(tmp_path / 'ros' / 'trace.csv') == rows(tmp_path / 'direct' / 'trace.csv')
