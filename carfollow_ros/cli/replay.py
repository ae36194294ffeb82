"""`carfollow replay`."""

from __future__ import annotations

from argparse import Namespace

from carfollow_ros.cli.law_option import chosen_class
from carfollow_ros.cli.options import DECIMAL_MARKS, assignments
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs import batch, results_folder
from carfollow_ros.jobs.node_parameters import parameter_files
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.report.terminal import say
from carfollow_ros.signals import REPLAYED


def request(options: Namespace) -> Replay:
    """Read the options that the command and the player node share."""
    given = {signal.name: getattr(options, signal.name) for signal in REPLAYED}
    names = {signal: name for signal, name in given.items() if name is not None}
    return Replay(options.file, options.params, assignments(options), names, options.speed_unit,
                  options.no_lead_above, options.start, options.closed_loop,
                  getattr(options, 'as_lead', False), options.expect, options.baseline,
                  options.tolerance, options.namespace, range_unit=options.range_unit,
                  time_unit=options.time_unit, joined=options.joined,
                  decimal_mark=DECIMAL_MARKS.get(options.decimal_mark))


def input_files(options: Namespace) -> list[str | None]:
    """Return every file that the options name."""
    return [options.file, *options.joined, options.baseline, options.expect,
            *parameter_files(options.params)]


def replay(options: Namespace) -> int:
    """Replay a recording in this process."""
    job = request(options)
    job.own_law = law = chosen_class(options)
    course = job.prepare()
    for note in job.notes:
        say(note)
    stop = StopRequest()
    out = results_folder.prepare(options.out, [*input_files(options), *(law.files if law else ())])
    result = batch.run_course(course, job.engine, out, stop)
    for note in result.foreign.notes if result.foreign else ():
        say(note)
    job.judge(result)
    return batch.announce(batch.write_report([result], out), out, stop, options.json)
