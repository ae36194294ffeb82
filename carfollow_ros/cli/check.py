"""`carfollow check`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict, replace
from os.path import expanduser
from pathlib import Path

from carfollow_ros.cli.options import assignments, refuse_class
from carfollow_ros.errors import InputError, shown
from carfollow_ros.files.writing import write_whole
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs import results_folder
from carfollow_ros.jobs.namespaces import check_namespace
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.report.check import check_text
from carfollow_ros.report.terminal import counting, say
from carfollow_ros.schema import check_number
from carfollow_ros.trace import provenance
from carfollow_ros.wiring.settings import split, unknown_warning

_DURATION = 8.0  # s; enough for discovery, and for a few seconds of every input


def _remaps(options: Namespace) -> dict[str, str]:
    """Return the rules of --remap, each of which may hold several, as the launch argument does."""
    remaps: dict[str, str] = {}
    for rule in ' '.join(options.remap).split():
        old, _, new = rule.partition(':=')
        if not (old and new):
            raise InputError(f'--remap {shown(rule)} must be FROM:=TO, as in scan:=/base_scan')
        remaps.setdefault(old, new)
    return remaps


def check(options: Namespace) -> int:
    """Look at a set-up, live or in a bag. The status is 1 if it has a problem."""
    refuse_class(options, "check looks at the set-up of carfollow's own node")
    remaps = _remaps(options)
    namespace = remaps.pop('__ns', None) or options.namespace
    namespace = check_namespace(namespace) if namespace else None
    if options.bag and options.duration is not None:
        raise InputError('--duration is for a live check, and a bag is read whole; drop it')
    duration = _DURATION if options.duration is None else options.duration
    check_number(duration, '--duration', 1, 86400, 's')
    # Live, the files are read as the node in this namespace would read them.
    values = node_parameters(options.params, assignments(options),
                             namespace or (None if options.bag else '/'), say)
    law, given, unknown = split(values)
    settings = replace(given, enabled=True, trigger='timer')
    if options.bag:
        from carfollow_ros.jobs.bag_check import check_bag

        path = Path(expanduser(options.bag))
        with counting(f'Reading {path.name}', 'message') as show:
            summary = check_bag(path, law, settings, namespace, remaps, show)
    else:
        stop = StopRequest()
        from carfollow_ros.nodes.checker import check_live

        if options.out:  # now, so that the listening is not in vain
            results_folder.claim(options.out)
        rules = {**remaps, '__ns': namespace or '/'}
        words = [word for old, new in rules.items() for word in ('-r', f'{old}:={new}')]
        say(f'Listening for {duration:g} s, or until Ctrl-C. Nothing is commanded.')
        summary = check_live(law, settings, values.get('use_sim_time') is True,
                             ['--ros-args', *words], duration, stop)
    if summary.problems and not options.params:
        summary.notes.append('These are the default topics. Give --params the preset and files '
                             'that you launch with.')
    summary.notes += map(unknown_warning, unknown)

    result = results_folder.to_json(
        {**provenance(), 'passed': not summary.problems, **asdict(summary)})
    if options.out:
        out = results_folder.prepare(options.out, [options.bag, *parameter_files(options.params)])
        write_whole(out / 'metrics.json', result)
    print(result.rstrip() if options.json else check_text(summary, settings))
    return 1 if summary.problems else 0
