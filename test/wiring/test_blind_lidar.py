"""A lidar whose driver drops near echoes without saying so, in closed loop."""

import numpy as np
import pytest
from room import Robot, along, person

from carfollow_ros.control.reasons import LEAD_VANISHED

ROOM = along((-3, -3), (9, -3), (9, 3), (-3, 3), (-3, -3))
AT = 1.8  # m from the axle at the start
rooms = pytest.mark.parametrize('walls', [ROOM, []], ids=['room', 'open'])


def blind(least):
    return lambda time, ranges: np.where(ranges < least, np.inf, ranges)


def ahead(robot):
    return 0.6, 0.0


def waits(robot):
    return (robot.clearance > 0.3 and robot.speed < 0.02
            and robot.bench.command.reason_record == LEAD_VANISHED)


def stopped(walls, **options):
    robot = Robot(walls, **options).drive(6, ahead, lambda _: person(AT, 0), blind(0.9))
    assert waits(robot) and not robot.bench.takeovers
    return robot


@pytest.mark.parametrize('as_cloud', [False, True])
def test_robot_waits_for_a_person_in_the_blind_zone_and_names_the_remedy(as_cloud):
    problem, = stopped(ROOM, as_cloud=as_cloud).bench.perception.problems('scan')
    assert 'blind zone reaches 0.9' in problem and 'standstill_gap' in problem


def test_blind_zone_is_named_soon_after_a_wall_has_gone_in():
    robot = Robot(along((1.4, -3), (1.4, 3))).drive(3.5, ahead, spoil=blind(0.9))
    assert 'blind zone reaches 0.9' in robot.bench.perception.problems('scan')[0]


def with_echoes(bearing, since, until, distance=0.4):
    """Return a blind lidar that has three near echoes for a time, `bearing` degrees to the left."""
    first = (180 + 2 * bearing) % 720

    def spoil(time, ranges):
        ranges = blind(0.9)(time, ranges)
        if since <= time < until:
            ranges[first:first + 3] = distance
        return ranges
    return spoil


@pytest.mark.slow
@pytest.mark.parametrize('bearing, since, until, distance', [
    (180, 0.0, 0.05, 0.4), (180, 5.0, 5.05, 0.4), (45, 0.0, 0.25, 0.6), (0, 5.0, 5.25, 0.4),
    (180, 0.0, 9.0, 0.3), (180, 0.0, 9.0, 0.6), (90, 0.0, 9.0, 0.4)])
def test_dust_and_near_echoes_from_elsewhere_do_not_shrink_the_blind_zone(bearing, since, until,
                                                                         distance):
    spoil = with_echoes(bearing, since, until, distance)
    assert waits(Robot(ROOM).drive(7, ahead, lambda _: [(AT + 0.2, 0, 0.2)], spoil))


def test_own_mast_ahead_of_the_lidar_does_not_shrink_the_blind_zone():
    robot = Robot(ROOM, values={'mount.x': -0.2})
    assert waits(robot.drive(7, ahead, lambda _: person(AT, 0), with_echoes(40, 0.0, 9.0, 0.18)))


def test_resume_forgets_what_is_hidden():
    robot = stopped([])
    robot.bench.pilot.resume()
    assert robot.drive(9, ahead, spoil=blind(0.9)).speed > 0.4


@rooms
@pytest.mark.parametrize('way', [(0.8, 0.0), (0.0, 0.8)], ids=['back', 'aside'])
def test_robot_goes_on_once_the_person_is_seen_to_leave(walls, way):
    def leaving(time):
        return person(AT + way[0] * (time - 6), way[1] * (time - 6))

    assert stopped(walls).drive(10, ahead, leaving, blind(0.9)).speed > 0.3


@rooms
def test_passer_by_does_not_release_the_person_who_stays(walls):
    def people(time):
        return person(AT, 0) + person(AT + 0.25, 1.2 * (time - 7.5))

    assert waits(stopped(walls).drive(11, ahead, people, blind(0.9)))


@pytest.mark.parametrize('pace', [0.15, 1.2])
def test_robot_stays_put_for_a_person_who_has_walked_into_the_blind_zone(pace):
    def wish(robot):
        return 0.6 * (robot.bench.now > 4), 0.0

    def walking(time):
        return person(max(1.1 + pace * (2 - time), 0.8), 0)

    robot = Robot([]).drive(6, wish, walking, blind(0.7))
    assert waits(robot) and robot.x < 0.05


TUG = {'vehicle_width': 0.7, 'mount.front': 0.6, 'mount.x': -0.3}
SHAPES = {'person': lambda x: person(x + 0.06, 0), 'drum': lambda x: [(x + 0.2, 0, 0.2)],
          'pole': lambda x: [(x + 0.03, 0, 0.03)]}


def stepped_in(walls, shape, least, pace, way, every=0.1):
    """Return a tug before which a thing at the rim has come `way` m nearer, and its reasons."""
    robot = Robot(walls, every=every, values=TUG)
    reasons = []

    def wish(robot):
        reasons.append(robot.bench.command and robot.bench.command.reason_record)
        return 0.7 * (robot.bench.now > 2), 0.0

    def thing(time):
        return SHAPES[shape](least + 0.32 - np.clip(pace * (time - 1.5), 0, way))

    return robot.drive(4.5 + way / pace, wish, thing, blind(least)), reasons


@pytest.mark.slow
@rooms
@pytest.mark.parametrize('shape, least, pace, every', [
    ('person', 0.8, 0.5, 0.1), ('person', 0.8, 0.25, 0.2), ('pole', 0.8, 0.12, 0.1),
    ('person', 1.3, 1.0, 0.04), ('pole', 1.3, 0.4, 0.2)])
def test_robot_stays_put_for_what_stood_at_the_edge_and_steps_in(walls, shape, least, pace, every):
    robot, reasons = stepped_in(walls, shape, least, pace, 0.3, every)
    assert robot.x < 0.03 and reasons[-1] == LEAD_VANISHED


@pytest.mark.parametrize('shape, way', [('person', 0.07), ('drum', 0.1), ('drum', 0.16)])
def test_reason_is_steady_while_something_stands_on_the_edge(shape, way):
    robot, reasons = stepped_in(ROOM, shape, 0.8, 0.25, way)
    waiting = [reason == LEAD_VANISHED for reason in reasons]
    assert robot.x < 0.03 and waiting == sorted(waiting)


def test_robot_goes_on_when_the_beams_pass_where_something_was_lifted_away():
    robot = Robot(ROOM, values=TUG)
    robot.drive(4, ahead, lambda time: SHAPES['drum'](1.12) if time < 1.5 else [], blind(0.8))
    assert robot.speed > 0.3


def before_a_box(walls, blind_range, width, side, pace, back_at=np.inf):
    """Return a robot at whose 0.6 m blind zone a box is pushed from 0.75 m to 0.27 m."""
    robot = Robot([], values={'vehicle_width': 0.6, 'mount.front': 0.35, 'mount.x': -0.1,
                              'standstill_gap': 0.7, 'blind_range': blind_range})

    def push(robot):
        now = robot.bench.now
        x = 1.1 - np.clip(pace * (now - 1.5), 0, 0.48) + max(0.5 * (now - back_at), 0)
        robot.walls = walls + along((x, side - width / 2), (x, side + width / 2))
        return 0.6 * (now > 1.2), 0.0

    return robot.drive(6 + 0.48 / pace, push, spoil=blind(0.6))


@pytest.mark.slow
@pytest.mark.parametrize('blind_range', [0.3, 0.7])
@pytest.mark.parametrize('walls, width, side, pace', [
    (ROOM, 1.0, 0.0, 0.1), (ROOM, 1.6, 0.0, 0.3), ([], 1.6, 0.0, 1.0), ([], 3.0, -1.3, 0.3),
    ([], 3.0, 0.0, 0.2)])
def test_wide_box_whose_ends_stay_in_sight_holds_the_robot(walls, blind_range, width, side, pace):
    robot = before_a_box(walls, blind_range, width, side, pace)
    assert robot.x < 0.03 and robot.bench.command.reason_record == LEAD_VANISHED


@pytest.mark.parametrize('blind_range', [0.3, 0.7])
def test_robot_goes_on_once_a_wide_box_is_pulled_back(blind_range):
    assert before_a_box(ROOM, blind_range, 1.6, 0.0, 0.3, back_at=4.5).speed > 0.2


def test_slanted_wall_is_not_followed_into_the_blind_zone():
    robot = Robot(along((1, -0.6), (4, 0.6))).drive(7, ahead, spoil=blind(0.9))
    assert robot.clearance > 0.1 and robot.speed < 0.02


@rooms
@pytest.mark.parametrize('least', [0.0, 0.9])
def test_person_who_walks_out_of_the_corridor_does_not_park_the_robot(walls, least):
    robot = Robot(walls).drive(7, ahead, lambda time: person(AT, max(time - 1.6, 0)), blind(least))
    assert robot.x > AT and not robot.bench.takeovers


@rooms
def test_sliding_door_does_not_park_the_robot(walls):
    jambs = along((AT, -2), (AT, -0.45)) + along((AT, 0.45), (AT, 2))

    def slide(robot):
        opened = np.clip(0.7 * (robot.bench.now - 1.2), 0, 0.9)
        robot.walls = walls + jambs + along((AT, opened - 0.45), (AT, opened + 0.45))
        return ahead(robot)

    robot = Robot([]).drive(7, slide)
    assert robot.x > AT and not robot.bench.perception.problems('scan')


@pytest.mark.slow
@pytest.mark.parametrize('seed', range(12))
def test_nothing_that_stands_is_hit_whatever_the_blind_zone(seed):
    rng = np.random.default_rng(seed)
    least = rng.uniform(0.4, 1.5)
    speed = rng.uniform(0.3, 1.4)
    side = rng.uniform(-0.2, 0.2)
    things = [person(2.5, side), [(2.7, side, 0.2)], [(2.5, 0.8 * side, 0.03)]][seed % 3]
    robot = Robot(ROOM if seed % 2 else [], laser=rng.choice(['turtlebot4', 'lds01', 'lds02']),
                  every=rng.choice([0.04, 0.1, 0.2]), seed=seed, as_cloud=rng.random() < 0.3,
                  values={'mount.x': rng.uniform(-0.2, 0.0), 'mount.y': rng.uniform(-0.1, 0.1)})
    robot.drive(5 + 2 / speed, lambda _: (speed, 0.0), lambda _: things, blind(least))
    assert robot.clearance > 0.35 and robot.speed < 0.02 and not robot.bench.takeovers


WIDE_TUG = {'vehicle_width': 0.8, 'mount.front': 0.9, 'mount.x': -0.1, 'standstill_gap': 1.1,
            'blind_range': 1.0}


def turning_to(heading, until):
    def wish(robot):
        if robot.bench.now > until:
            return 0.6, 0.0
        return 0.0, float(np.clip(3 * (heading - robot.heading), -0.9, 0.9))
    return wish


@pytest.mark.parametrize('width, least, values', [(0.7, 0.0, {}), (2.6, 0.9, WIDE_TUG)])
def test_turn_on_the_spot_in_an_aisle_needs_no_takeover_or_resume(width, least, values):
    half = width / 2
    walls = along((6, half), (-6, half), (-6, -half), (6, -half), (6, half))
    robot = Robot(walls, values=values).drive(8, turning_to(np.pi, 5), spoil=blind(least))
    assert robot.speed > 0.4 and not robot.bench.takeovers


@pytest.mark.parametrize('values', [{}, WIDE_TUG], ids=['as shipped', 'as advised'])
def test_small_turn_on_the_spot_does_not_release_a_hidden_person(values):
    def walking(time):
        return person(values.get('mount.front', 0.2) + max(1.6 - 0.6 * time, 0.5), 0)

    robot = Robot(ROOM, values=values).drive(3, turning_to(0.0, 9), walking, blind(0.9))
    assert waits(robot.drive(7, turning_to(0.15, 5), walking, blind(0.9))) and robot.x < 0.05


@pytest.mark.parametrize('values', [{}, WIDE_TUG], ids=['as shipped', 'as advised'])
@pytest.mark.parametrize('enabled', [True, False], ids=['resume', 'enable'])
def test_engaging_keeps_a_hold_that_nobody_was_told_of(values, enabled):
    def walking(time):
        return person(values.get('mount.front', 0.2) + max(1.6 - 0.6 * time, 0.5), 0)

    robot = Robot(ROOM, values={**values, 'start_engaged': False})
    pipeline = robot.bench.pipeline
    pipeline.update({}, enabled)
    robot.stand(4, walking, blind(0.9))
    pipeline.pilot.resume() if enabled else pipeline.update({}, True)
    assert waits(robot.drive(7, ahead, walking, blind(0.9))) and robot.x < 0.05
    pipeline.pilot.resume()
    assert robot.drive(10, ahead, spoil=blind(0.9)).speed > 0.3


@pytest.mark.parametrize('values, away, back, gap, side', [
    ({}, np.pi, 0.0, 0.3, 0.1), (WIDE_TUG, np.pi, 0.0, 0.3, 0.1), (WIDE_TUG, -0.7, 0.2, 0.2, -0.2),
    ({}, -0.7, 0.2, 0.2, -0.2), (WIDE_TUG, -2.5, 0.0, 0.34, 0.05)])
def test_turn_away_from_a_hidden_person_and_back_does_not_end_the_wait(values, away, back, gap,
                                                                       side):
    def walking(time):
        return person(values.get('mount.front', 0.2) + max(2 - 0.7 * time, gap), side)

    robot = Robot(ROOM, values=values)
    for until, heading in ((3.5, 0.0), (9, away), (15, back)):
        robot.drive(until, turning_to(heading, until), walking, blind(0.9))
    assert robot.drive(18, ahead, walking, blind(0.9)).x < 0.05


@pytest.mark.parametrize('gap', [0.5, 0.9], ids=['as shipped', 'as advised'])
@pytest.mark.parametrize('bearing', [0.8, 1.5])
def test_robot_that_turns_to_a_person_hidden_at_its_side_waits(gap, bearing):
    def scene(time):
        if time < 2:  # a post that shows where the blind zone ends, and leaves
            return [(1.0 + 3 * max(time - 1.2, 0), 0, 0.08)]
        away = max(1.9 - 1.3 * (time - 2), 0.6)
        return person(away * np.cos(bearing), away * np.sin(bearing))

    robot = Robot(ROOM, values={'mount.x': -0.2, 'standstill_gap': gap, 'blind_range': gap})
    robot.drive(5, turning_to(0.0, 5), scene, blind(0.9))
    robot.drive(11, turning_to(bearing, 8), scene, blind(0.9))
    assert abs(complex(robot.x, robot.y)) < 0.05
    assert robot.bench.command.reason_record == LEAD_VANISHED


@pytest.mark.parametrize('seed', [1, 2, 3])
def test_healthy_lidar_in_the_open_turns_away_from_a_person_in_sight_and_drives_on(seed):
    def walking(time):
        return person(max(3.5 - time, 1.2), 0)

    robot = Robot([], seed=seed).drive(4, turning_to(0.0, 4), walking)
    assert robot.drive(12, turning_to(np.pi, 9), walking).speed > 0.4


@pytest.mark.parametrize('values', [{}, {'standstill_gap': 1.1, 'blind_range': 1.0}],
                         ids=['as shipped', 'as advised'])
@pytest.mark.parametrize('steps_at', [4.3, 4.9])
def test_person_who_stood_and_steps_in_as_the_robot_turns_is_waited_for(values, steps_at):
    def walking(time):
        return person(np.interp(time, [0, 3, steps_at, steps_at + 1], [3, 1.2, 1.2, 0.45]), 0)

    robot = Robot(ROOM, values=values).drive(5, turning_to(0.0, 5), walking, blind(0.9))
    robot.drive(11, turning_to(0.5, 8), walking, blind(0.9))
    assert robot.x < 0.05 and robot.bench.command.reason_record == LEAD_VANISHED


@pytest.mark.parametrize('side, heading', [(0.62, -np.pi), (0.7, np.pi)])
def test_turn_on_the_spot_between_hidden_shelves_needs_no_resume(side, heading):
    def wish(robot):
        if robot.bench.now < 10:
            return 0.6 * (robot.x < 3.5), 0.0
        return turning_to(heading, 16)(robot)

    shelves = along((1.6, side), (7, side)) + along((1.6, -side), (7, -side))
    robot = Robot(ROOM + shelves, values={'standstill_gap': 1.2, 'blind_range': 1.1})
    assert robot.drive(19, wish, spoil=blind(0.9)).speed > 0.3


@pytest.mark.parametrize('seed', [1, 2, 3])
def test_two_people_side_by_side_are_not_taken_for_a_wall_in_a_turn(seed):
    def pair(time):
        x = max(2.5 - 0.7 * time, 0.6)
        return person(x, 0.3) + person(x, -0.3)

    robot = Robot(ROOM, seed=seed, values={'standstill_gap': 1.2, 'blind_range': 1.1})
    robot.drive(4, turning_to(0.0, 4), pair, blind(0.9))
    assert robot.drive(10, turning_to(0.7, 7), pair, blind(0.9)).x < 0.05
