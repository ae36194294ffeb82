"""The `carfollow_player` executable, which replay.launch.py starts beside a controller node."""

from __future__ import annotations

import argparse
import itertools

from carfollow_ros.cli import options as shared
from carfollow_ros.cli.entry import run_node
from carfollow_ros.interrupts import StopRequest


def _run(options: argparse.Namespace, ros_arguments: list[str], stop: StopRequest) -> int:
    from carfollow_ros.cli.replay import input_files, request
    from carfollow_ros.jobs import batch, folder_lock, results_folder
    from carfollow_ros.nodes.plant.node import Pace, ros_engine
    from carfollow_ros.report.terminal import say
    from carfollow_ros.schema import check_number
    from carfollow_ros.simulation.engine import drive
    from carfollow_ros.simulation.playback import Playback

    shared.refuse_class(options, 'the player feeds a node')
    pace = Pace(lockstep=True, speed=check_number(options.rate, 'rate', 0.001, 1e6))
    batch.check_storage(options.storage)
    folder_lock.check_free(options.out)
    job = request(options)
    job.guess_namespace = True  # the nodes' namespace is seldom the vehicle's
    job.ranges_only = True
    course = job.prepare()
    assert isinstance(course, Playback)
    for note in job.notes:
        say(note)
    with ros_engine(options.namespace, options.network, ros_arguments, pace, stop) as engine:
        out = results_folder.prepare(options.out, input_files(options))
        result = batch.run_course(course, engine, out, stop, options.storage)
        for lap in itertools.count(2) if options.loop and not result.stopped else ():
            course.rewind()
            again = drive(course, engine)
            if again.stopped:
                break
            same = again.trace['command'].tolist() == result.trace['command'].tolist()
            say(f'Lap {lap} {"equals" if same else "differs from"} the first, which is kept')
    job.judge(result)
    return batch.announce(batch.write_report([result], out), out, stop)


def main() -> int:
    """Play a recording into a controller node."""
    parser = argparse.ArgumentParser(
        prog='carfollow_player',
        description='Play a recording, with /clock, into a controller that has trigger:=lockstep.')
    shared.add_replay(parser)
    shared.add_common(parser, json=False)
    shared.add_network(parser)
    parser.add_argument('--rate', type=float, default=1.0, help='times real time; default 1')
    parser.add_argument('--loop', action='store_true', help='play again until interrupted')
    parser.add_argument('--storage', choices=shared.STORAGES, default='mcap',
                        help='of the bag of commands; default mcap')
    return run_node(parser, _run)
