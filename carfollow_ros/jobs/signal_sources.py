"""Where each signal is in a recording, by the node's parameters and the command line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from carfollow_ros.errors import InputError
from carfollow_ros.signals import BASIC
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.settings import Settings

_OFF = ''  # as a topic; `None` has the signal looked for under its usual names


def sources(values: Mapping[str, Any], settings: Settings,
            names: Mapping[str, str]) -> dict[str, Input]:
    """Return the source of each signal that is not turned off by an empty name.

    `values` are the flat parameters that `settings` came from, and tell a topic that was given from
    a default. `names` are the topics or columns on the command line, which win.
    """
    found = {}
    for signal in BASIC:
        given = values.get(f'{signal.name}.topic')
        found[signal.name] = replace(getattr(settings, signal.name), topic=given)
    found['lead_speed'] = Input()
    found['command'] = Input(topic=settings.output.topic if 'output.topic' in values else None)
    for name in names.keys() & found.keys():
        found[name] = replace(found[name], topic=names[name])

    if _OFF in (found['lead_range'].topic, found['ego_speed'].topic):
        raise InputError('--lead-range and --ego-speed cannot be empty; name a column or topic')
    if found['lead_range_rate'].topic == _OFF and 'lead_speed' not in names:
        del found['lead_speed']  # or a range rate would be made from it
    return {name: source for name, source in found.items() if source.topic != _OFF}
