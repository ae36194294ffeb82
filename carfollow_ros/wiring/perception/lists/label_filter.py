"""Which items of a list are left out for their class, or for a low probability?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from carfollow_ros.errors import InputError, shown
from carfollow_ros.wiring.perception.lists.labels import FIRST_VENDOR_CLASS, LABELS, Labels
from carfollow_ros.wiring.perception.lists.layouts import RADAR

# A preset ignores these, and must still serve under a file that gives the list another type.
_VALID_FOR_ANY_TYPE = ('over_drivable', 'under_drivable')


def check_filter(labels: Labels, min_probability: float, ignored: Sequence[str]) -> None:
    """Raise `InputError` if a list cannot be filtered as asked."""
    if min_probability and labels.probability is None:
        raise InputError('min_probability is set, but no probability is read from this type; '
                         'remove it, or read the list by paths and give objects.probability')
    for name in ignored:
        if name in _VALID_FOR_ANY_TYPE:
            continue
        if labels.class_of is None:
            raise InputError('ignore_classes is set, but no class is read from this type; remove '
                             'it, or read the list by paths and give objects.classification')
        _check_class(labels, name)


def _check_class(labels: Labels, name: str) -> None:
    if not labels.classes or name in labels.classes:
        return
    valid = ', '.join(labels.classes)
    if labels is LABELS[RADAR]:
        if name.isdecimal() and int(name) >= FIRST_VENDOR_CLASS:
            return
        valid += f", or a vendor's number from {FIRST_VENDOR_CLASS}"
    raise InputError(f'ignore_classes has {shown(name)}, which is no class of this type; '
                     f'use {valid}')


def filtered(items: list[Any], labels: Labels, min_probability: float,
             ignored: Sequence[str]) -> list[Any]:
    """Return the items that count. A probability of 0 or NaN was never filled in."""
    if min_probability and labels.probability:
        items = [item for item in items if not 0.0 < labels.probability(item) < min_probability]
    if ignored and labels.class_of:
        items = [item for item in items if labels.class_of(item) not in ignored]
    return items
