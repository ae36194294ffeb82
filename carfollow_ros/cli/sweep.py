"""`carfollow sweep`."""

from __future__ import annotations

from argparse import Namespace

from carfollow_ros.cli.law_option import chosen_class, warn_of_unheard
from carfollow_ros.cli.options import assignments
from carfollow_ros.files.writing import WriteError, write_whole
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs import pools, results_folder
from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.report.terminal import say
from carfollow_ros.simulation.own_code.calls import LawError


def sweep(options: Namespace) -> int:
    """Run or resume a sweep, and report on whatever is done."""
    law = chosen_class(options)
    vehicle = VehicleChoice(options.params, options.own_vehicle, options.namespace)
    campaign = Campaign(options.file, parse_assignments(assignments(options)), law, vehicle)
    for note in campaign.notes:
        say(note)
    if law:
        warn_of_unheard(law, [*campaign.sweep.set, *campaign.sweep.vary])
    with pools.chosen(options.workers, options.dask, len(campaign.rows)) as pool:
        stop, out = StopRequest(), campaign.open(options.out)
        of_law = f' of {law.name}' if law else ''
        say(f'{len(campaign.rows) - len(campaign.outcomes)} runs{of_law} on {pool.size} workers')
        try:
            campaign.run(pool, stop)
        except (LawError, WriteError):
            raise
        except Exception as error:  # runs raise nothing else, so this is the pool or the cluster
            say(f'{pools.loss(options.dask, error)}. The runs so far are kept')
    campaign.check_recordings()
    # Imported late, so that matplotlib stays out of the workers.
    from carfollow_ros.report.sweep import headline, sweep_report

    summary = campaign.summary()
    campaign.write_table(out)
    write_whole(out / 'metrics.json', results_folder.to_json(summary))
    write_whole(out / 'report.html', sweep_report(
        campaign.sweep, summary, campaign.rows, campaign.outcomes, campaign.rerun))
    campaign.close()
    if not summary['complete']:
        say('Not finished: the same command resumes it')
    print(results_folder.to_json(summary).rstrip() if options.json else
          f'{headline(summary)}\nTable: {out / "results.csv"}\nReport: {out / "report.html"}')
    return INTERRUPTED if stop and not summary['complete'] else int(not summary['passed'])
