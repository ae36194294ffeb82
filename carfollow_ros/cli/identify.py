"""`carfollow identify`."""

from __future__ import annotations

import shlex
from argparse import Namespace
from os.path import expanduser
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.identification import identify as fit_response
from carfollow_ros.analysis.stability import shortest_headway
from carfollow_ros.cli.options import DECIMAL_MARKS, assignments, refuse_class
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import within
from carfollow_ros.files.writing import write_whole
from carfollow_ros.jobs import folder_lock, results_folder
from carfollow_ros.jobs.command_and_speed import read_command_and_speed
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.recording.contents import Recording
from carfollow_ros.recording.query import Query
from carfollow_ros.report.identification import findings, identification_report, parameter_file
from carfollow_ros.report.terminal import say, text_table
from carfollow_ros.trace import provenance
from carfollow_ros.wiring.settings import Settings, split


def _read(options: Namespace, values: dict[str, Any], settings: Settings) -> Recording:
    names = {name: given for name in ('command', 'ego_speed') if (given := getattr(options, name))}
    like = Query({}, (), speed_unit=options.speed_unit, time_column=options.time,
                 time_unit=options.time_unit, decimal_mark=DECIMAL_MARKS.get(options.decimal_mark),
                 joined=tuple(Path(expanduser(name)) for name in options.joined))
    return read_command_and_speed(Path(expanduser(options.file)), like, values, settings, names,
                                  options.speed_command)


def _launch_command(files: list[str], namespace: str | None) -> str:
    words = f'params:={shlex.quote(shlex.join(files))}'
    if namespace:
        words += f' namespace:={namespace}'
    return f'ros2 launch carfollow_ros controller.launch.py {words}'


def identify(options: Namespace) -> int:
    """Fit the vehicle's response to a recording, and write a parameter file for it."""
    refuse_class(options, 'identify fits the vehicle and runs no controller')
    folder_lock.check_free(options.out)
    values = node_parameters(options.params, assignments(options), options.namespace, say)
    law, settings, _ = split(values)
    files = parameter_files(options.params)
    path = Path(expanduser(options.file))
    recording = _read(options, values, settings)
    command = recording.signals['command'].finite()
    speed = recording.signals['ego_speed'].finite()
    for note in recording.notes:
        say(note)
    with within(path):
        found = fit_response(*command, *speed, options.speed_command)
    chosen = found.chosen
    headway = shortest_headway(
        {**law, 'actuator_lag': chosen.lag, 'actuator_delay': chosen.delay})
    if not files:
        found.notes.append("The headway is judged with a car's defaults, and may replace a longer "
                           'one of yours. Give --params the preset and files that you launch with.')
    notes = recording.notes + found.notes
    for note in found.notes:
        say(note)
    summary = {
        **provenance(), 'actuator_lag': chosen.lag, 'actuator_delay': chosen.delay,
        'gain': chosen.gain, 'bias': found.fit.bias, 'actuator_lag_error': chosen.lag_error,
        'actuator_delay_error': chosen.delay_error, 'gain_error': chosen.gain_error,
        'lag_plus_delay': chosen.lag_plus_delay,
        'lag_plus_delay_error': chosen.lag_plus_delay_error,
        'drive': found.drive and found.drive._asdict(),
        'brake': found.brake and found.brake._asdict(), 'fit_error': found.fit.error,
        'shortest_stable_headway': headway, 'notes': notes}
    out = results_folder.prepare(options.out, [options.file, *options.joined, *files])
    write_whole(out / 'metrics.json', results_folder.to_json(summary))
    write_whole(out / 'identified.yaml',
                parameter_file(found, headway, resolve(law).time_headway))
    write_whole(out / 'report.html', identification_report(
        path.name, found, headway, command, speed, 'm/s' if options.speed_command else 'm/s²',
        notes))
    if options.json:
        print(results_folder.to_json(summary).rstrip())
    else:
        print(text_table(findings(found, headway)))
        print(f'Parameters: {out / "identified.yaml"}')
        print(f'Report: {out / "report.html"}')
        print('Launch:', _launch_command([*files, str(out / 'identified.yaml')], options.namespace))
    return 0
