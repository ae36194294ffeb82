"""Find scenarios by name or path, and load them with overrides."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.errors import InputError, nearest, shown, suggest, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.yaml_file import load_yaml
from carfollow_ros.scenario.cars import CutIn, CutOut, Lead
from carfollow_ros.scenario.model import FORMAT, Scenario
from carfollow_ros.scenario.recorded_lead import read_lead
from carfollow_ros.scenario.suites import test_files
from carfollow_ros.scenario.vehicle_file import VehicleFile, filled_in, without_displaced
from carfollow_ros.scenario.vehicle_notes import file_notes, overruled
from carfollow_ros.schema import build, check_mapping, specs, validate


def suites() -> dict[str, list[Path]]:
    """Return the shipped scenario files by suite, which is their folder."""
    folders = sorted(path for path in (config_folder() / 'scenarios').iterdir() if path.is_dir())
    return {folder.name: sorted(folder.glob('*.yaml')) for folder in folders}


def find(word: str, folder: Path = Path()) -> list[Path]:
    """Return the files that a word stands for: a shipped scenario, a suite or a path."""
    known = suites()
    known.update({path.stem: [path] for paths in list(known.values()) for path in paths})
    known.update({name: [path] for name, path in test_files().items()})
    if word in known:
        return known[word]
    path = folder / os.path.expanduser(word)
    if os.path.exists(path) and not path.is_dir():
        return [path]
    if path.suffix or os.sep in word:
        raise InputError(f'{word}: no such scenario file; check the path, or see `carfollow list`')
    if os.path.exists(config_folder() / 'sweeps' / f'{word}.yaml'):
        raise InputError(f'{word} is a sweep; run it with `carfollow sweep {word}`')
    remedy = suggest(word, known) if nearest(word, known) else 'see `carfollow list`'
    raise InputError(f'no scenario is called {shown(word)}; {remedy}')


def _assign(document: Any, name: str, value: Any) -> None:
    """Set a dotted path such as cut_ins.0.gap; a bare parameter name goes to the controller."""
    keys = name.split('.')
    if name in specs(Parameters):
        validate(Parameters, {name: value})
        keys = ['controller', name]
    elif keys[0] not in specs(Scenario):
        valid = [*specs(Parameters), *specs(Scenario)]
        raise InputError(f'unknown name {shown(name)}; {suggest(keys[0], valid)}')
    for depth, key in enumerate(keys, 1):
        index: Any = key
        if isinstance(document, list) and key.isdecimal() and int(key) < len(document):
            index = int(key)
        elif not isinstance(document, dict) or key.isdecimal():
            raise InputError(f'{name}: {".".join(keys[:depth - 1])} has no entry {key!r}; '
                             'lists count from 0')
        elif document.get(key) is None:
            document[key] = {}
        # A copy, since YAML aliases share one object between places.
        document[index] = value if depth == len(keys) else copy.copy(document[index])
        document = document[index]


def _with_changes(scenario: Scenario, changes: Sequence[CutIn | CutOut]) -> Scenario:
    """Add a recording's changes of lead. From the scenario's first own change on, it decides."""
    own: list[CutIn | CutOut] = [*scenario.cut_ins, *scenario.cut_outs]
    until = min([scenario.duration, *(change.time for change in own)])
    changes = [change for change in changes if change.time < until]
    if not changes:
        return scenario
    if scenario.traffic:
        raise InputError(f'lead.recording changes or loses its lead at {changes[0].time:.1f} s, '
                         'which cannot be combined with traffic; choose a start and a duration '
                         'with one lead, or name lead.recording.speed')
    sine = scenario.lead.sine if scenario.lead else None
    cut_ins = [replace(change, sine=sine) for change in changes if isinstance(change, CutIn)]
    cut_outs = [change for change in changes if isinstance(change, CutOut)]
    note = (f'Of the recorded changes of lead, {len(cut_ins)} put a new one at its recorded gap '
            f'and {len(cut_outs)} leave the road clear; the first is at {changes[0].time:.1f} s.')
    return replace(scenario, cut_ins=(*cut_ins, *scenario.cut_ins),
                   cut_outs=(*cut_outs, *scenario.cut_outs),
                   loading_notes=(*scenario.loading_notes, note))


def _built(document: dict[str, Any], path: Path) -> Scenario:
    lead = build(Lead, document.get('lead'), 'lead')
    if not (source := lead.recording):
        return replace(build(Scenario, document), name=path.stem)
    if lead.speed != Lead.speed:
        raise InputError('lead has both speed and recording; remove one')
    file = path.parent / os.path.expanduser(source.file)
    tuning = validate(Parameters, document.get('controller'), 'controller')
    with within('lead.recording'):
        recorded = read_lead(file, source, resolve(tuning).target_jump)
    initial = check_mapping(document.get('initial'), 'initial')
    if initial.get('gap') is None:
        given = {key: value for key, value in initial.items() if value is not None}
        initial = {**recorded.initial, **given}
    scenario = build(Scenario, {'duration': recorded.duration, **document, 'initial': initial})
    lead = replace(lead, speed=recorded.speed, recording=replace(source, file=str(file)))
    scenario = replace(scenario, name=path.stem, lead=lead, loading_notes=tuple(recorded.notes))
    return _with_changes(scenario, recorded.changes)


def from_document(document: Any, path: Path, overrides: Mapping[str, Any],
                  vehicle: VehicleFile | None = None) -> Scenario:
    """Check the parsed contents of a scenario file, with overrides on top and a vehicle beneath."""
    with within(path):
        document = dict(check_mapping(document, ''))
        version = document.get('format')
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f'format {version} is newer than this release reads ({FORMAT}); '
                             'upgrade carfollow_ros')
    written = without_displaced(document, vehicle) if vehicle else document
    document = dict(written)
    with within('override'):
        for name, value in overrides.items():
            _assign(document, name, value)
    with within(f'{path}, with its overrides' if overrides else path):
        if not vehicle:
            return _built(document, path)
        vehicle = vehicle.updated(overrides)
        scenario = _built(filled_in(document, vehicle), path)
    notes = (*file_notes(vehicle), *overruled(written, document, vehicle))
    return replace(scenario, loading_notes=(*scenario.loading_notes, *notes))


def recording_of(document: Any, path: Path, overrides: Mapping[str, Any]) -> Path | None:
    """Return the file that the lead would come from, if any, without reading it."""
    try:
        document = dict(check_mapping(document, ''))
        for name, value in overrides.items():
            _assign(document, name, value)
        source = build(Lead, document.get('lead'), 'lead').recording
    except InputError:  # such a run fails with the reason
        return None
    return path.parent / os.path.expanduser(source.file) if source else None


def load(path: Path, overrides: Mapping[str, Any] | None = None,
         vehicle: VehicleFile | None = None) -> Scenario:
    """Read one scenario file."""
    with within(path):
        document = load_yaml(path)
    return from_document(document, path, overrides or {}, vehicle)


def load_all(words: Iterable[str], overrides: Mapping[str, Any],
             compare: bool = False, vehicle: VehicleFile | None = None) -> list[Scenario]:
    """Read every scenario named, so that bad input is found before anything runs."""
    scenarios = []
    for path in (path for word in words for path in find(word)):
        scenario = load(path, overrides, vehicle)
        laws = scenario.compare if compare and 'law' not in overrides else ()
        scenarios += [load(path, {**overrides, 'law': law}, vehicle) for law in laws] or [scenario]
    return scenarios
