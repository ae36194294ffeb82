"""Declare a setting once, as a dataclass field; validation, ROS and the docs all read it here."""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass
from typing import Any, TypeVar

from carfollow_ros.errors import InputError, intended, shown, suggest

T = TypeVar('T')
AUTO = 'auto'
REQUIRED: Any = MISSING


@dataclass(frozen=True)
class Spec:
    """What is known of one setting. `check(value, key)` returns the clean value or raises."""

    check: Callable[[Any, str], Any]
    default: Any
    allowed: str
    meaning: str
    unit: str = ''
    auto: str = ''  # how the value is derived when it is given as `auto`, or not at all
    section: type | None = None


def setting(spec: Spec) -> Any:
    """Make the dataclass field that carries a spec."""
    if isinstance(spec.default, dict):
        return dataclasses.field(default_factory=dict, metadata={'spec': spec})
    return dataclasses.field(default=spec.default, metadata={'spec': spec})


def specs(cls: type) -> dict[str, Spec]:
    """Return the settings of a dataclass by name."""
    return {f.name: f.metadata['spec'] for f in dataclasses.fields(cls) if f.metadata}


def check_number(value: Any, key: str, low: float, high: float, unit: str = '') -> float:
    """Return a number within its range; NaN and booleans fail."""
    allowed = f'from {low:g} to {high:g} {unit}'.strip()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        hint = '; write it with a decimal point and no quotes or unit' * isinstance(value, str)
        raise InputError(f'{key} must be a number {allowed}, not {shown(value)}{hint}')
    given: Any = value
    if not low <= given <= high:
        raise InputError(f'{key} must be {allowed}, not {shown(value)}')
    return float(value)


def number(default: Any, unit: str, low: float, high: float, meaning: str, auto: str = '') -> Any:
    """Declare a real number; a whole number is accepted too."""
    return setting(Spec(lambda value, key: check_number(value, key, low, high, unit),
                        default, f'{low:g} to {high:g}', meaning, unit, auto))


def integer(default: Any, low: int, high: int, meaning: str) -> Any:
    """Declare a whole number; 25.0 is accepted too."""
    def check(value: Any, key: str) -> int:
        if check_number(value, key, low, high) % 1:
            raise InputError(f'{key} must be a whole number from {low} to {high}, not {value}')
        return int(value)
    return setting(Spec(check, default, f'{low} to {high}', meaning))


def flag(default: bool, meaning: str) -> Any:
    """Declare a boolean."""
    def check(value: Any, key: str) -> bool:
        if not isinstance(value, bool):
            raise InputError(f'{key} must be true or false, not {shown(value)}')
        return value
    return setting(Spec(check, default, 'true, false', meaning))


def text(default: Any, meaning: str) -> Any:
    """Declare free text."""
    def check(value: Any, key: str) -> str:
        if not isinstance(value, str):
            raise InputError(f'{key} must be text, not {shown(value)}; put it in quotes')
        return value
    return setting(Spec(check, default, 'text', meaning))


def check_choice(value: Any, key: str, options: tuple[str, ...]) -> str:
    """Return one of a few words."""
    if not isinstance(value, str) or value not in options:
        # Without a likely one, the remedy lists them all.
        listed = f' (allowed: {", ".join(options)})' if intended(value, options) else ''
        raise InputError(f'{key} cannot be {shown(value)}{listed}; {suggest(value, options)}')
    return value


def choice(default: Any, options: tuple[str, ...], meaning: str) -> Any:
    """Declare one of a few words."""
    return setting(Spec(lambda value, key: check_choice(value, key, options),
                        default, ', '.join(options), meaning))


def check_list(value: Any, key: str) -> list[Any]:
    """Return a list."""
    if not isinstance(value, (list, tuple)):
        raise InputError(f'{key} must be a list, such as [a, b], not {shown(value)}')
    return list(value)


def check_mapping(value: Any, key: str) -> Mapping[Any, Any]:
    """Return a mapping; a key with nothing under it is an empty one."""
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f'{key or "the file"} must hold `key: value` pairs, not {shown(value)}')
    return value or {}


def points(default: Any, unit: str, low: float, high: float, along: str, meaning: str) -> Any:
    """Declare [[x, value], ...] with rising x, or a bare number for a constant."""
    def check(value: Any, key: str) -> tuple[tuple[float, float], ...]:
        if not isinstance(value, (list, tuple)) or not value:
            return ((0.0, check_number(value, key, low, high, unit)),)
        table, last = [], -math.inf
        for index, pair in enumerate(value):
            here = f'{key}.{index}'
            if not isinstance(pair, (list, tuple)) or len(pair) != 2:
                raise InputError(f'{here} must be a pair [{along}, value], not {shown(pair)}')
            x = check_number(pair[0], f'{here} ({along})', 0, 1e7)
            if not x > last + 1e-9:
                raise InputError(f'{here}: {along} {x:g} does not follow {last:g}; sort the points')
            table.append((x, check_number(pair[1], here, low, high, unit)))
            last = x
        return tuple(table)
    return setting(Spec(check, default, f'{low:g} to {high:g}, or [[{along}, value], ...]',
                        meaning, unit))


def section(cls: type, default: Any, meaning: str) -> Any:
    """Declare a nested group of settings."""
    return setting(Spec(lambda value, key: build(cls, value, key), default, 'section', meaning,
                        section=cls))


def sections(cls: type, meaning: str) -> Any:
    """Declare a list of nested groups."""
    def check(value: Any, key: str) -> tuple[Any, ...]:
        items = check_list([] if value is None else value, key)
        return tuple(build(cls, item, f'{key}.{index}') for index, item in enumerate(items))
    return setting(Spec(check, (), 'list', meaning, section=cls))


def validate(cls: type, values: Any, key: str = '') -> dict[str, Any]:
    """Check the given settings one by one, leaving out those given as `auto`.

    JSON has no infinity, so metrics.json stores an unlimited value as null.
    """
    known = specs(cls)
    prefix = f'{key}.' if key else ''
    clean = {}
    for name, value in check_mapping(values, key).items():
        if name not in known:
            raise InputError(f'unknown name {shown(f"{prefix}{name}")}; {suggest(name, known)}')
        if value is None and known[name].default == math.inf:
            value = math.inf
        if not (known[name].auto and (value is None or (isinstance(value, str) and value == AUTO))):
            clean[name] = known[name].check(value, prefix + name)
    return clean


def build(cls: type[T], values: Any, key: str = '') -> T:
    """Make a dataclass from checked settings. Its `__post_init__` checks them as a whole."""
    clean = validate(cls, values, key)
    prefix = f'{key}.' if key else ''
    for name, spec in specs(cls).items():
        if spec.default is REQUIRED and name not in clean:
            raise InputError(f'{prefix}{name} is missing; add it. {spec.meaning}')
    try:
        return cls(**clean)
    except InputError as error:
        raise InputError(f'{key}: {error}' if key else str(error)) from None


def flat_specs(cls: type, prefix: str = '') -> dict[str, Spec]:
    """Return the settings of a dataclass and its sections under dotted names, as ROS has them."""
    flat = {}
    for name, spec in specs(cls).items():
        flat.update(flat_specs(spec.section, f'{prefix}{name}.') if spec.section
                    else {prefix + name: spec})
    return flat
