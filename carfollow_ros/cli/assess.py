"""`carfollow assess`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from carfollow_ros.cli.junit_file import junit_path, law_error_to, write_junit
from carfollow_ros.cli.law_option import chosen_class
from carfollow_ros.cli.options import assignments
from carfollow_ros.errors import InputError
from carfollow_ros.files.writing import write_whole
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs import pools, results_folder
from carfollow_ros.jobs.assessment import Assessment
from carfollow_ros.jobs.assessment_run import Candidate
from carfollow_ros.jobs.rerun import rerun_options
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.report.assessment import assessment_junit, assessment_text
from carfollow_ros.report.assessment_page import assessment_page
from carfollow_ros.report.terminal import printable, say
from carfollow_ros.scenario.suites import SUITES
from carfollow_ros.schema import check_number
from carfollow_ros.simulation.own_code.calls import LawError

_DEFAULT_VEHICLE = 'passenger_car'


def assess(options: Namespace) -> int:
    """Run the standard tests on a vehicle. The status is 1 unless all that apply pass."""
    choice = VehicleChoice(options.params or _DEFAULT_VEHICLE, namespace=options.namespace)
    check_number(options.seed, '--seed', 0, 2 ** 32)
    junit = junit_path(options, choice.files)
    with law_error_to(junit, 'assess'):
        return _assess(options, choice, junit)


def _assess(options: Namespace, choice: VehicleChoice, junit: Path | None) -> int:
    law = chosen_class(options)
    vehicle = choice.read()
    if vehicle is None:
        raise InputError('--params names no file; give a preset or a file, or drop it')
    candidate = Candidate(vehicle, parse_assignments(assignments(options)), law)
    assessment = Assessment(candidate, list(dict.fromkeys(options.suite or SUITES)), options.seed,
                            rerun_options(choice, law))
    with pools.chosen(options.workers, options.dask, assessment.runs) as pool:
        stop = StopRequest()
        out = results_folder.prepare(options.out, [*choice.files, *(law.files if law else ())])
        say(f'{assessment.runs} runs on {pool.size} workers')
        try:
            assessment.run(pool, stop)
        except LawError:
            raise
        except Exception as error:
            say(f'{pools.loss(options.dask, error)}. The runs so far are reported')

    summary = assessment.summary()
    sections = assessment.sections()
    name = ' and '.join(file.name for file in choice.files)
    write_whole(out / 'metrics.json', results_folder.to_json(summary))
    write_whole(out / 'report.html', assessment_page(name, summary, sections))
    write_junit(junit, assessment_junit(sections))
    print(results_folder.to_json(summary).rstrip() if options.json else
          f'{printable(assessment_text(summary))}\nReport: {out / "report.html"}')
    return INTERRUPTED if stop and not summary['complete'] else int(not summary['passed'])
