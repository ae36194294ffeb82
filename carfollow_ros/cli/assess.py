"""`carfollow assess`."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from carfollow_ros.cli.options import assignments
from carfollow_ros.errors import InputError
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs import pools, results_folder
from carfollow_ros.jobs.assessment import Assessment
from carfollow_ros.jobs.assessment_run import Candidate
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.report.assessment import assessment_junit, assessment_text
from carfollow_ros.report.assessment_page import assessment_page
from carfollow_ros.report.terminal import printable, say
from carfollow_ros.scenario.suites import SUITES
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.schema import check_number
from carfollow_ros.simulation.own_law import own_law

_DEFAULT_VEHICLE = 'passenger_car'


def assess(options: Namespace) -> int:
    """Run the standard tests on a vehicle. The status is 1 unless all that apply pass."""
    params = options.params or _DEFAULT_VEHICLE
    check_number(options.seed, '--seed', 0, 2 ** 32)
    law = own_law(options.law)
    vehicle = VehicleFile(node_parameters(params, [], options.namespace, say))
    candidate = Candidate(vehicle, parse_assignments(assignments(options)), law)
    words = ['--params', params, *(['--law', law.word] if law else [])]
    assessment = Assessment(candidate, list(dict.fromkeys(options.suite or SUITES)), options.seed,
                            words)
    junit = results_folder.writable(options.junit) if options.junit else None
    with pools.chosen(options.workers, options.dask, assessment.runs) as pool:
        stop = StopRequest()
        out = results_folder.prepare(options.out, parameter_files(params))
        say(f'{assessment.runs} runs on {pool.size} workers')
        try:
            assessment.run(pool, stop)
        except InputError:
            raise
        except Exception as error:
            say(f'{pools.loss(options.dask, error)}. The runs so far are reported')

    summary = assessment.summary()
    sections = assessment.sections()
    name = ' and '.join(Path(file).name for file in parameter_files(params))
    (out / 'metrics.json').write_text(results_folder.to_json(summary))
    (out / 'report.html').write_bytes(assessment_page(name, summary, sections))
    if junit:
        junit.write_bytes(assessment_junit(sections))
    print(results_folder.to_json(summary).rstrip() if options.json else
          f'{printable(assessment_text(summary))}\nReport: {out / "report.html"}')
    return INTERRUPTED if stop and not summary['complete'] else int(not summary['passed'])
