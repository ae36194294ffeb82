"""Load YAML safely, within limits, with numbers read as people write them."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from carfollow_ros.errors import InputError, shown
from carfollow_ros.files.text import read_text

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 300_000  # with every alias expanded

TOO_DEEP = f'is nested deeper than the limit of {MAX_DEPTH} levels; flatten it'
_TAG = 'tag:yaml.org,2002:'
_Base: Any = getattr(yaml, 'CSafeLoader', yaml.SafeLoader)


class _Loader(_Base):
    """YAML 1.1 takes 1e-3 for text, 010 for eight and 1:30 for ninety; this loader does not."""

    yaml_implicit_resolvers = {
        first: [(tag, rule) for tag, rule in rules
                if tag.removeprefix(_TAG) in ('bool', 'null', 'merge')]
        for first, rules in _Base.yaml_implicit_resolvers.items()}

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        """Refuse a repeated key, which would silently replace the first."""
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InputError(f'line {key.start_mark.line + 1}: the key '
                                     f'{shown(key.value)} appears twice; remove one')
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(_TAG + 'int', re.compile(r'[-+]?[0-9]{1,18}$'), list('-+0123456789'))
_Loader.add_implicit_resolver(
    _TAG + 'float',
    re.compile(r'([-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|[-+]?\.inf|\.nan)$', re.I),
    list('-+0123456789.'))
_Loader.add_constructor(_TAG + 'int', lambda loader, node: int(loader.construct_scalar(node)))


def _check_limits(source: str) -> None:
    """Measure nesting and expanded size on the event stream, before anything is built."""
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    count = 0
    for event in yaml.parse(source, _Loader):
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = count - start
        if len(opened) > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        if count > MAX_VALUES:
            raise InputError(f'holds more than the limit of {MAX_VALUES:,} values; shorten it')


@contextmanager
def loader_for(source: str) -> Iterator[Any]:
    """Give a loader for a text within the limits, and word whatever goes wrong in using it."""
    try:
        _check_limits(source)
        yield _Loader(source)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        if 'nesting' in str(error.problem):  # libyaml's own limit; its scanner runs ahead of ours
            raise InputError(TOO_DEEP) from None
        marks = {mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark}
        cause = ', '.join(filter(None, (error.context, error.problem)))
        raise InputError(f'line {" to ".join(map(str, sorted(marks)))} is not valid YAML '
                         f'({cause}); check brackets, colons and indentation (no tabs)') from None
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        # The last three are what PyYAML raises for a tag that does not fit its value.
        cause = str(error).splitlines()[0]
        raise InputError(f'is not valid YAML ({cause}); save it as plain text') from None


def parse_yaml(source: str) -> Any:
    """Parse one YAML document."""
    with loader_for(source) as loader:
        return loader.get_single_data()


def load_yaml(path: Path) -> Any:
    """Read a YAML file. The caller adds the file's name to an error."""
    return parse_yaml(read_text(path, MAX_BYTES))


def dump_value(value: Any) -> str:
    """Write a value on one line, so that `parse_yaml` reads it back the same."""
    if isinstance(value, dict):
        return '{' + ', '.join(f'{dump_value(k)}: {dump_value(v)}' for k, v in value.items()) + '}'
    if isinstance(value, list):
        return '[' + ', '.join(map(dump_value, value)) + ']'
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace('inf', '.inf').replace('nan', '.nan')
    return json.dumps(value, ensure_ascii=False, default=str)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn NAME=VALUE words into a mapping; each value is YAML."""
    values = {}
    for assignment in assignments:
        name, equals, value = assignment.partition('=')
        if not (equals and name.strip() and value.strip()):
            raise InputError(f'--set {shown(assignment)} must be NAME=VALUE, as in k1=0.8')
        try:
            values[name.strip().removesuffix(':')] = parse_yaml(value)  # ROS users type :=
        except InputError as error:
            raise InputError(f'--set {name}: {error}') from None
    return values
