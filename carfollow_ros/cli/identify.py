"""`carfollow identify`."""

from __future__ import annotations

import shlex
from argparse import Namespace
from os.path import expanduser
from pathlib import Path

from carfollow_ros.analysis.identification import identify as fit_response
from carfollow_ros.analysis.stability import shortest_headway
from carfollow_ros.cli.options import DECIMAL_MARKS, assignments
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import within
from carfollow_ros.jobs import results_folder
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.recording.signals import Query
from carfollow_ros.report.identification import findings, identification_report, parameter_file
from carfollow_ros.report.terminal import say, text_table
from carfollow_ros.trace import FORMAT
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.settings import split


def identify(options: Namespace) -> int:
    """Fit the vehicle's response to a recording, and write a parameter file for it."""
    values = split(node_parameters(options.params, assignments(options), options.namespace, say))[0]
    files = parameter_files(options.params)
    path, *joined = (Path(expanduser(name)) for name in (options.file, *options.joined))
    sources = {'command': Input(options.command), 'ego_speed': Input(options.ego_speed)}
    recording = read_recording(path, Query(
        sources, tuple(sources), options.speed_unit, time_column=options.time, joined=tuple(joined),
        time_unit=options.time_unit, decimal_mark=DECIMAL_MARKS.get(options.decimal_mark)))
    command, speed = (recording.signals[name].finite() for name in sources)
    for note in recording.notes:
        say(note)
    with within(path):
        found = fit_response(*command, *speed, options.speed_command)
    chosen, given = found.chosen, resolve(values).time_headway
    headway = shortest_headway(
        {**values, 'actuator_lag': chosen.lag, 'actuator_delay': chosen.delay})
    if not files:
        found.notes.append("The headway is judged with a car's defaults, and may replace a longer "
                           'one of yours. Give --params the preset and files that you launch with.')
    notes = recording.notes + found.notes
    for note in found.notes:
        say(note)
    summary = {
        'format': FORMAT, 'actuator_lag': chosen.lag, 'actuator_delay': chosen.delay,
        'gain': chosen.gain, 'bias': found.fit.bias, 'actuator_lag_error': chosen.lag_error,
        'actuator_delay_error': chosen.delay_error, 'gain_error': chosen.gain_error,
        'lag_plus_delay': chosen.lag_plus_delay,
        'lag_plus_delay_error': chosen.lag_plus_delay_error,
        'drive': found.drive and found.drive._asdict(),
        'brake': found.brake and found.brake._asdict(), 'fit_error': found.fit.error,
        'shortest_stable_headway': headway, 'notes': notes}
    out = results_folder.prepare(options.out, [options.file, *options.joined, *files])
    (out / 'metrics.json').write_text(results_folder.to_json(summary))
    (out / 'identified.yaml').write_text(parameter_file(found, headway, given))
    (out / 'report.html').write_bytes(identification_report(
        path.name, found, headway, command, speed, 'm/s' if options.speed_command else 'm/s²',
        notes))
    stack = shlex.join([*files, str(out / 'identified.yaml')])
    launch = shlex.quote(stack) + f' namespace:={options.namespace}' * bool(options.namespace)
    print(results_folder.to_json(summary).rstrip() if options.json else
          f'{text_table(findings(found, headway))}\nParameters: {out / "identified.yaml"}\n'
          f'Report: {out / "report.html"}\nLaunch: ros2 launch carfollow_ros controller.launch.py '
          f'params:={launch}')
    return 0
