"""Rewrite the reference tables in docs/ from the schemas. `make docs` runs this."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.sweep import Sweep
from carfollow_ros.schema import REQUIRED, Spec, specs
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.settings import Settings

DOCS = Path(__file__).resolve().parents[1] / 'docs'
PARAMETER_GROUPS = {
    'first': 'set_speed speed_limit time_headway standstill_gap actuator_lag actuator_delay '
             'min_acceleration',
    'law': 'law when_no_lead k1 k2 ki range_policy slackness comfort_acceleration max_acceleration',
    'health': 'input_timeout recovery_time fault_braking',
    'selection': 'vehicle_width',
    'tracking': 'sensor_latency range_noise range_rate_noise lead_jerk target_jump confirm_time '
                'trust_time dropout_time blind_range',
    'comfort': 'style max_lateral_acceleration sensor_range cruise_acceleration cruise_gain '
               'gentle_braking coast_braking stop_speed drive_off_acceleration hold_braking',
    'guard': 'minimum_gap gap_epsilon emergency_braking',
    'shaping': 'ordinary_acceleration ordinary_braking ordinary_braking_slow ordinary_jerk '
               'ordinary_jerk_slow low_speed high_speed smoothing_time',
    'actuator': 'response_time observer_time max_disturbance',
}
# scenarios.md describes these once, in its text.
REPEATED_KEYS = r'(cut_ins|cut_outs|traffic\.cars)\.N\.(speed|sine)|radar\.\w+\.N\.(start|end)'


def default_of(spec: Spec) -> str:
    value = spec.default
    if spec.auto:
        return f'auto: {spec.auto}'
    if value is REQUIRED:
        return 'required'
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        value = value[0][1]
    if isinstance(value, (bool, str)):
        return str(value).lower() if isinstance(value, bool) else value
    return f'{value:g}' if isinstance(value, (int, float)) else ''


def settings(cls: type, prefix: str = '', seen: dict[type, str] | None = None) -> Iterator[str]:
    seen = {} if seen is None else seen
    for name, spec in specs(cls).items():
        same = f' Keys as in `{seen[spec.section]}`.' if spec.section in seen else ''
        allowed = 'a [metric](scenarios.md#metrics)' if name == 'metric' else spec.allowed
        numbers, comma, others = allowed.partition(', or')
        allowed = f'{numbers} {spec.unit}'.strip() + comma + others
        yield f'| `{prefix}{name}` | {default_of(spec)} | {allowed} | {spec.meaning}{same} |'
        if spec.section and not same:
            seen[spec.section] = prefix + name
            index = 'N.' * (spec.allowed == 'list')
            yield from settings(spec.section, f'{prefix}{name}.{index}', seen)


def settings_table(cls: type) -> list[str]:
    return ['| Name | Default | Allowed | Meaning |', '|---|---|---|---|', *settings(cls)]


def parameter_tables() -> dict[str, list[str]]:
    """Return a table for each group of controller parameters; every one is in some group."""
    header, rule, *rows = settings_table(Parameters)
    by_name = dict(zip(specs(Parameters), rows))
    tables = {f'parameters_{group}': [header, rule, *map(by_name.pop, names.split())]
              for group, names in PARAMETER_GROUPS.items()}
    assert not by_name, f'add {", ".join(by_name)} to PARAMETER_GROUPS'
    return tables


def scenario_tables() -> dict[str, list[str]]:
    """Return the scenario's keys by section. Those that recur in several lists are left out."""
    header, rule, *rows = settings_table(Scenario)
    tables = {f'scenario{end}': [header, rule] for end in ('', '_vehicle', '_radar', '_traffic')}
    for row in rows:
        key = row.split('`')[1]
        if not re.fullmatch(REPEATED_KEYS, key):
            group = f'scenario_{key.partition(".")[0]}'
            tables.get(group, tables['scenario']).append(re.sub(r' Keys as in \S+', '', row))
    return tables


TABLES = {
    **parameter_tables(),
    'node': [row for row in settings_table(Settings) if not row.startswith('| `output.')],
    'output': settings_table(OutputSettings),
    **scenario_tables(),
    'sweep': settings_table(Sweep),
    'metrics': ['| Metric | Unit | Meaning |', '|---|---|---|',
                *(f'| `{name}` | {m.unit} | {m.meaning} |' for name, m in METRICS.items())],
}


def pages() -> dict[Path, str]:
    """Return each page with its marked tables filled in."""
    marked = re.compile(r'(<!-- table: (\w+) -->).*?(<!-- end -->)', re.S)
    return {path: marked.sub(lambda m: '\n'.join([m[1], *TABLES[m[2]], m[3]]), path.read_text())
            for path in DOCS.glob('*.md')}


if __name__ == '__main__':
    for page, text in pages().items():
        page.write_text(text)
