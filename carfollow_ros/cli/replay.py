"""`carfollow replay`."""

from __future__ import annotations

import shlex
from argparse import Namespace
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from carfollow_ros.cli.junit_file import junit_path, law_error_to, write_junit
from carfollow_ros.cli.law_option import chosen_class
from carfollow_ros.cli.options import DECIMAL_MARKS, assignments
from carfollow_ros.errors import InputError
from carfollow_ros.files.writing import write_whole
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs import batch, folder_lock, pools, results_folder
from carfollow_ros.jobs.drives import Drives
from carfollow_ros.jobs.node_parameters import parameter_files
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.jobs.replay_scenario import left_out, scenario_text
from carfollow_ros.jobs.replay_suite import ReplaySuite
from carfollow_ros.report.replay_suite import suite_junit, suite_page, suite_remarks, suite_text
from carfollow_ros.report.terminal import say
from carfollow_ros.signals import REPLAYED
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.own_law import OwnLaw
from carfollow_ros.simulation.playback import Playback

_MOST_NAMED = 10
_REPEATED = ('params', 'namespace', *(signal.name for signal in REPLAYED), 'speed_unit',
             'range_unit', 'time_unit', 'decimal_mark', 'no_lead_above', 'expect')


class _Files(NamedTuple):
    """What a replay reads, and what it writes outside its folder."""

    inputs: list[str | None]
    scenario: Path | None
    junit: Path | None


def request(options: Namespace) -> Replay:
    """Read the options that the command and the player node share."""
    given = {signal.name: getattr(options, signal.name) for signal in REPLAYED}
    names = {signal: name for signal, name in given.items() if name is not None}
    return Replay(options.file, options.params, assignments(options), names, options.speed_unit,
                  options.no_lead_above, options.start, options.closed_loop,
                  getattr(options, 'as_lead', False), options.expect, options.baseline,
                  options.tolerance, options.namespace, range_unit=options.range_unit,
                  time_unit=options.time_unit, joined=options.joined, end=options.end,
                  decimal_mark=DECIMAL_MARKS.get(options.decimal_mark))


def input_files(options: Namespace) -> list[str | None]:
    """Return every file that the options name."""
    return [options.file, *options.joined, options.baseline, options.expect,
            *parameter_files(options.params)]


def _drive_options(options: Namespace, law: OwnLaw | None) -> list[str]:
    """Return the words that read and drive a recording in the same way again."""
    values = {name: getattr(options, name) for name in _REPEATED}
    words = [f'--{name.replace("_", "-")}={value}' for name, value in values.items()
             if value is not None]
    words += [f'--set={word}' for word in assignments(options)]
    if law:
        words.append(f'--law={law.word}')
    return [*words, '--closed-loop'] if options.closed_loop else words


def _scenario(job: Replay, course: Course) -> str:
    assert isinstance(course, Playback)
    for warning in left_out(course):
        say(warning)
    plan = job.plan()
    return scenario_text(course, plan.law, plan.expect)


def _save_scenario(file: Path, text: str, law: OwnLaw | None) -> None:
    results_folder.write_beside_earlier(file, text)
    words = ['carfollow', 'run', str(file)]
    if law:  # a file never names code
        words.append(f'--law={law.word}')
    say(f'Saved a scenario: {shlex.join(words)}')


def _one(options: Namespace, job: Replay, files: _Files) -> int:
    course = job.prepare()
    for note in job.notes:
        say(note)
    scenario = _scenario(job, course) if files.scenario else ''
    stop = StopRequest()
    out = results_folder.prepare(options.out, files.inputs)
    if files.scenario:
        _save_scenario(files.scenario, scenario, job.own_law)
    result = batch.run_course(course, job.engine, out, stop)
    for note in result.foreign.notes if result.foreign else ():
        say(note)
    result.command_line = ['carfollow', 'replay', options.file, *options.joined,
                           *_drive_options(options, job.own_law)] if result.loop else ()
    job.judge(result)
    summary = batch.write_report([result], out)
    write_junit(files.junit, suite_junit([summary]))
    return batch.announce(summary, out, stop, options.json)


def _save_worst(suite: ReplaySuite, file: Path) -> None:
    worst = next((outcome for outcome in suite.ranked() if outcome.window), None)
    if worst is None or worst.window is None:
        say('No scenario is saved, as no drive has a miss, a difference, a takeover or braking')
        return
    start, end = worst.window
    job = replace(suite.job_for(worst.summary['name']), start=start, end=end, baseline=None,
                  tolerance=None)
    say(f'The worst moment is at {worst.summary["worst_moment"]["time"]:.2f} s of '
        f'{worst.summary["name"]}')
    _save_scenario(file, _scenario(job, job.prepare()), job.own_law)


def _each(options: Namespace, job: Replay, files: _Files) -> int:
    job.plan()  # a bad option is no drive's fault
    for note in job.notes:
        say(note)
    drives = Drives([options.file, *options.joined], skipped=(options.out, options.baseline))
    if drives.others:
        more = ', and more' if len(drives.others) > _MOST_NAMED else ''
        say(f'Not replayed, as no recording: {", ".join(drives.others[:_MOST_NAMED])}{more}')
    suite = ReplaySuite(job, drives.found, _drive_options(options, job.own_law))
    with pools.chosen(options.workers, None, len(drives.found)) as pool:
        stop = StopRequest()
        out = results_folder.prepare(options.out, [*files.inputs, *suite.inputs])
        say(f'Drives: {len(drives.found)}. Workers: {pool.size}')
        try:
            suite.run(pool, out, stop)
        except BrokenExecutor as error:
            say(f'{pools.loss(None, error)}. The drives so far are reported')

    summaries = [outcome.summary for outcome in suite.ranked()]
    write_whole(out / 'metrics.json', results_folder.to_json(summaries))
    write_whole(out / 'report.html', suite_page(summaries, suite.gone))
    write_junit(files.junit, suite_junit(summaries, suite.gone))
    if options.json:
        for remark in suite_remarks(summaries, suite.gone):
            say(remark)
        print(results_folder.to_json(summaries), end='')
    else:
        print(f'{suite_text(summaries, suite.gone)}\nReport: {out / "report.html"}', flush=True)
    if stop and not suite.is_finished:
        return INTERRUPTED
    if files.scenario:
        _save_worst(suite, files.scenario)
    return int(not all(summary['passed'] for summary in summaries))


def replay(options: Namespace) -> int:
    """Replay a recording in this process, or many in a pool."""
    if options.save_scenario and options.as_lead:
        raise InputError('--save-scenario needs a recorded range, so drop --as-lead; for a speed '
                         "alone, name the file in a scenario's lead.recording")
    folder_lock.check_free(options.out)
    job = request(options)
    junit = junit_path(options, input_files(options))
    with law_error_to(junit, 'replay'):
        job.own_law = law = chosen_class(options)
        inputs = [*input_files(options), *(law.files if law else ())]
        scenario, junit = (results_folder.writable(file, inputs) if file else None
                           for file in (options.save_scenario, options.junit))
        return (_each if options.each else _one)(options, job, _Files(inputs, scenario, junit))
