"""Roads with bends and other cars, against closed forms."""

import math
import re

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.session import Session
from carfollow_ros.report.runs import report
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.simulation.world import World
from carfollow_ros.vehicle.road import Road

from helpers import ROOT, run, scenario

# It can neither brake nor speed up to speak of, so the motion is known.
COASTING = {'initial': {'speed': 20}, 'controller': {'set_speed': 20},
            'vehicle': {'min_acceleration': -0.01, 'max_acceleration': 0.01}}


def first_sight(radar=None, **traffic):
    return World(scenario(duration=1, traffic=traffic, radar=radar, **COASTING)).traffic


def seen(**traffic):
    return sorted(detection.identity for detection in first_sight(**traffic).detections())


@pytest.mark.parametrize('radius', [200, -80])
def test_detection_yaw_rate_and_path_lie_on_the_circle(radius):
    sight = first_sight(curvature=1 / radius, sensor={'path': 60},
                        cars=[{'gap': 50, 'speed': 15, 'side': 3}])
    angle, (car,) = 50 / radius, sight.detections()
    assert car[:4] == pytest.approx(((radius - 3) * math.sin(angle),
                                     radius - (radius - 3) * math.cos(angle),
                                     15 * math.cos(angle) - 20, 1.8))
    assert sight.yaw_rate == pytest.approx(20 / radius)
    assert [math.hypot(x, y - radius) for x, y in sight.points()] == pytest.approx(
        [abs(radius)] * 31)
    assert sight.points()[-1][0] == pytest.approx(radius * math.sin(60 / radius))


def test_rising_curvature_gives_the_fresnel_integrals():
    point, heading = Road([(0, 0), (100, math.pi / 100)]).pose(100)
    assert heading == pytest.approx(math.pi / 2)
    assert (point.real, point.imag) == pytest.approx((77.98934, 43.82591), abs=0.01)


def test_car_on_the_inside_of_a_bend_keeps_its_speed_over_the_ground():
    survey = run(duration=5, traffic={'curvature': 0.01, 'cars': [
        {'gap': 30, 'speed': 18, 'side': 10}]}, **COASTING).survey
    assert survey.cars(250)[0].along == pytest.approx(30 + 18 * 5 * 100 / 90)


def test_gap_is_to_the_nearest_car_that_overlaps():
    trace = run(duration=4, traffic={'cars': [
        {'gap': 90, 'speed': 20}, {'gap': 10, 'speed': 20, 'side': -1.86},
        {'gap': 40, 'speed': 20, 'side': [[0, 3.85], [3.85, 0]]}]}, **COASTING).trace
    assert trace['gap'][[0, 99, 101]] == pytest.approx([90, 90, 40], abs=0.1)


@pytest.mark.parametrize('car, rate, time, impact', [
    ({'gap': 100, 'speed': 30, 'oncoming': True}, 50, 2, 50),
    ({'gap': 70, 'speed': 30, 'oncoming': True}, 1, 2, 50),  # right through, between two steps
    ({'gap': -3, 'speed': 20, 'side': [[0, 2.85], [2, 0.85]]}, 50, 1, 0)])
def test_collisions_head_on_and_from_the_side(car, rate, time, impact):
    result = run(duration=5, rate=rate, traffic={'cars': [car]}, **COASTING)
    assert result.metrics['duration'] == pytest.approx(time, abs=0.03)
    assert result.impact_speed == pytest.approx(impact, abs=0.05)


def test_car_that_moves_in_behind_is_no_lead():
    result = run(duration=4, traffic={'cars': [
        {'gap': -10, 'speed': 19, 'side': [[0, 3.5], [2, 0]]}]}, **COASTING)
    assert result.metrics['min_gap'] == math.inf and not result.problems


def test_hiding_field_of_view_and_reach():
    cars = [{'gap': 20}, {'gap': 60, 'side': 2.6}, {'gap': 60, 'side': 2.8}, {'gap': 2, 'side': 7}]
    assert seen(cars=cars) == [1, 3, 4]  # the first car's shadow is 2.7 m to the side at 60 m
    assert seen(cars=cars, sensor={'hiding': False, 'field_of_view': 1}) == [1, 2, 3]
    assert seen(cars=cars, radar={'reach': 50}) == [1, 4]


def test_bare_detections_and_posts():
    sight = first_sight(
        {'reach': 70, 'has_range_rate': False}, posts=[{'side': -4, 'spacing': 30}],
        sensor={'has_identities': False, 'has_widths': False, 'has_yaw_rate': False})
    assert sorted(sight.detections()) == [(30, -4, None, None, None), (60, -4, None, None, None)]
    assert sight.yaw_rate is None and sight.path is None


@pytest.mark.slow
def test_noise_misses_and_strays_have_their_sizes():
    sights = run(duration=40, radar={'range_noise': 0.3}, traffic={
        'cars': [{'gap': 50, 'side': 5}],
        'sensor': {'side_noise': 0.1, 'misses': 0.2, 'strays': 1.5}},
        controller={'law': 'paper'}, vehicle={'disturbance': -10, 'max_acceleration': 1}
    ).trace.traffic
    rows = np.concatenate([sight.objects for sight in sights]).reshape(-1, 5)
    real = rows[rows[:, 4] == 1]
    assert real[:, :2].std(axis=0) == pytest.approx([0.3, 0.1], rel=0.06)
    assert [len(real), len(rows) - len(real)] == pytest.approx([1600, 3000], rel=0.04)


def test_latency_and_faults_act_on_the_list():
    faults = {key: [{'start': start, 'end': start + 0.5}] for start, key in enumerate(
        ('dropouts', 'silences', 'bad_readings', 'frozen'), 1)}
    sights = run(duration=5, radar={'latency': 0.2, **faults}, traffic={
        'cars': [{'gap': 200, 'side': 5}]}, **COASTING).trace.traffic
    assert sights[25].detections()[0].x == pytest.approx(200 - 20 * 0.3, abs=0.01)
    assert sights[60].detections() == [] and sights[110].detections() is None
    assert math.isnan(sights[160].detections()[0].x)
    assert sights[210].objects == sights[199].objects != sights[230].objects


def test_lead_in_shows_the_approach():
    street = World(scenario(duration=1, initial={'gap': 40, 'speed': 20}, lead={'speed': 15},
                            traffic={})).street
    assert street.earlier(0.2).detections()[0].x == pytest.approx(41)


@pytest.mark.parametrize('document, message', [
    ({'traffic': {'cars': [{'speed': 3}]}}, 'traffic.cars.0.gap is missing'),
    ({'traffic': {'posts': [{'side': 1}]}}, 'posts.0.side is 1 m.*at least 1.05'),
    ({'traffic': {'curvature': 0.5, 'posts': [{'side': 4}]}}, 'curve of radius 2 m'),
    ({'traffic': {'cars': [{'gap': 9}] * 101}}, 'limit of 100'),
    ({'traffic': {}, 'cut_outs': [{'time': 1}]}, 'cut_outs cannot be combined'),
    ({'traffic': {}, 'followers': [{'count': 2}]}, 'one controlled car')])
def test_bad_traffic_is_explained(document, message):
    with pytest.raises(InputError, match=f'test.yaml.*{message}'):
        scenario(duration=1, **document)


def test_only_sessions_with_traffic_point_the_controller_at_objects():
    def arguments(*names, **options):
        session = Session(list(names), **options)
        return ' '.join(session.processes(session.load())[1].arguments)

    assert 'objects' not in arguments('hill') and 'objects' in arguments('hill', 'busy_bend')
    with pytest.raises(InputError, match='run them separately'):
        arguments('hill', 'busy_bend', realtime=True)


def test_showpiece_names_its_leads_in_order():
    leads = simulate(library.load_all(['busy_bend'], {})[0]).summary()['leads']
    assert [lead['name'] for lead in leads] == ['saloon', 'van', 'stopped car']


@pytest.mark.parametrize('duration, cars', [
    (0.001, []), (2, [{'name': r'<b>$\x{$', 'gap': 30, 'speed': 20}])])
def test_report_draws_any_traffic_and_keeps_names_as_text(duration, cars):
    page = report([[run(duration=duration, traffic={'cars': cars}, **COASTING)]]).decode()
    assert 'The road from above' in page and '<b>' not in page
    assert ('&lt;b&gt;' in page) == bool(cars)


def test_bag_keeps_the_lists(tmp_path):
    from rosbags.highlevel import AnyReader

    from carfollow_ros.recording.bags.writer import write_bag

    result = run(duration=0.1, traffic={'cars': [{'gap': 30, 'speed': 18, 'side': 1}],
                                        'sensor': {'path': 90}}, **COASTING)
    write_bag(tmp_path / 'bag', 'mcap', [('', result.trace)], result.controller)
    first = {}
    with AnyReader([tmp_path / 'bag']) as bag:
        for connection, _, data in bag.messages():
            first.setdefault(connection.topic, bag.deserialize(data, connection.msgtype))
    assert list(first['/objects'].data) == [30, 1, -2, 1.8, 1]
    assert first['/path'].poses[-1].pose.position.x == pytest.approx(90)
    assert first['/ego/yaw_rate'].data == 0 and '/lead/range' not in first


def test_example_in_the_docs_passes(tmp_path):
    text = re.search('```yaml\n(.*?)```', (ROOT / 'docs' / 'traffic.md').read_text(), re.S)[1]
    (tmp_path / 'example.yaml').write_text(text)
    assert simulate(library.load(tmp_path / 'example.yaml')).problems == []


LORRY = {'lag': 0.8, 'delay': 0.3, 'min_acceleration': -5}
CAR = {'lag': 0.4, 'delay': 0.1, 'min_acceleration': -9}


@pytest.mark.parametrize('vehicle, speed, radius, entry, into, side', [
    (LORRY, 13.8, 136, 33, 62, 0.3), (LORRY, 20.2, -516, 57, 93, -0.3),
    (LORRY, 15.5, 115, 45, 74, 0.0), (CAR, 18.5, 192, 39, 50, 0.5), (CAR, 25, -400, 50, 150, 0.5)])
def test_car_that_stands_in_a_bend_is_not_hit_with_the_yaw_rate_alone(vehicle, speed, radius, entry,
                                                                      into, side):
    trace = run(duration=20, initial={'speed': speed}, vehicle=vehicle,
                traffic={'curvature': [[80, 0], [80 + entry, 1 / radius]],
                         'cars': [{'gap': 80 + into, 'side': side}]},
                controller={'set_speed': speed, 'vehicle_width': 2.5 if vehicle is LORRY else 1.9,
                            'actuator_lag': vehicle['lag'], 'actuator_delay': vehicle['delay'],
                            'min_acceleration': vehicle['min_acceleration']}).trace
    assert trace['gap'].min() > 1 and trace['speed'][-1] == 0
    assert np.count_nonzero(np.diff(np.array(trace.modes) == 'emergency')) <= 2  # it is raised once
