"""`carfollow analyze`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from math import isfinite, nan

from carfollow_ros.analysis.stability import Rates, left_out, shortest_headway, verdict
from carfollow_ros.cli.options import assignments, refuse_class
from carfollow_ros.control.parameters import resolve
from carfollow_ros.files.writing import write_whole
from carfollow_ros.jobs import results_folder
from carfollow_ros.jobs.node_parameters import node_parameters, parameter_files
from carfollow_ros.report.stability import findings, setting_text, stability_report
from carfollow_ros.report.terminal import say, text_table
from carfollow_ros.schema import check_number
from carfollow_ros.simulation.gain import braking_gain, measured_gain
from carfollow_ros.trace import provenance
from carfollow_ros.wiring.settings import split

_FREQUENCIES = (0.1, 0.2, 0.35, 0.6, 1.0, 1.5, 2.2, 3.5)  # rad/s
_SWING = 0.5  # m/s² of the simulated lead: large enough to wake the law's nonlinear parts


def analyze(options: Namespace) -> int:
    """Judge a set of parameters. An unstable set is an answer, so the status is 0."""
    refuse_class(options, 'analyze knows only the equations of road, paper and linear')
    values, settings, _ = split(
        node_parameters(options.params, assignments(options), options.namespace, say))
    radar_rate = check_number(options.radar_rate, '--radar-rate', 1, 1000, 'Hz')
    rates = Rates(settings.rate, min(radar_rate, settings.rate))
    p, out = resolve(values), results_folder.prepare(options.out, parameter_files(options.params))
    found = verdict(p, rates)
    gains = {frequency: gain for frequency in _FREQUENCIES if found.plant_stable
             and isfinite(gain := measured_gain(values, frequency, _SWING, rates))}
    summary = {
        **provenance(), 'law': p.law, **found._asdict(),
        'shortest_stable_headway': shortest_headway(values, rates),
        'k2_guideline': 1 / p.time_headway, 'measured_at': _SWING,
        'measured_peak_gain': max(gains.values(), default=nan),
        'measured': [{'frequency': frequency, 'gain': gain} for frequency, gain in gains.items()],
        'braking_gain': braking_gain(values, rates) if found.plant_stable else nan,
        'left_out': left_out(p), 'parameters': asdict(p)}
    write_whole(out / 'metrics.json', results_folder.to_json(summary))
    write_whole(out / 'report.html', stability_report(p, rates, summary))
    print(results_folder.to_json(summary).rstrip() if options.json else
          '\n'.join([setting_text(p), text_table(findings(summary)), 'The verdict leaves out:',
                     *(f'- {text}' for text in summary['left_out']),
                     f'Report: {out / "report.html"}']))
    return 0
