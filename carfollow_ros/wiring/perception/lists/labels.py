"""Where each type of list says what an object is, and how sure it is that the object exists."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import isfinite, nan
from typing import Any, NamedTuple

from carfollow_ros.wiring.inputs.fields import getter
from carfollow_ros.wiring.perception.lists.layouts import DERIVED, PREDICTED, RADAR, TRACKED, VISION

# Each type's classes, in the order of their numbers.
_AUTOWARE = ('unknown', 'car', 'truck', 'bus', 'trailer', 'motorcycle', 'bicycle', 'pedestrian',
             'animal', 'hazard', 'over_drivable', 'under_drivable')
_DERIVED = ('unknown', 'unknown_small', 'unknown_medium', 'unknown_big', 'pedestrian', 'bike',
            'car', 'truck', 'motorcycle', 'other_vehicle', 'barrier', 'sign')
_RADAR = ('no_classification', 'static', 'dynamic')
FIRST_VENDOR_CLASS = 32000  # a radar's own classes are numbered from here
ROAD_USERS = frozenset({'car', 'truck', 'bus', 'trailer', 'van', 'other_vehicle', 'motorcycle',
                        'bicycle', 'bike', 'pedestrian', 'person', 'animal'})


class Labels(NamedTuple):
    """How to read an item's probability (NaN for none) and class (empty for none), if it can."""

    probability: Callable[[Any], float] | None = None
    class_of: Callable[[Any], str] | None = None
    classes: Sequence[str] = ()  # where the type defines them


def class_name(value: Any, classes: Sequence[str] = ()) -> str:
    """Return a class in lower case. A number that is none of `classes` gives its digits."""
    if isinstance(value, str):
        return value.strip().lower()
    if not isfinite(value):
        return ''
    return classes[int(value)] if 0 <= value < len(classes) else str(int(value))


def _likeliest(candidates: Iterable[tuple[str, float]]) -> str:
    """Return the class with the highest score; none if several share it, or a score is bad."""
    scores = list(candidates)
    if not scores or not all(isfinite(score) for _, score in scores):
        return ''
    best = max(score for _, score in scores)
    names = {name for name, score in scores if score == best}
    return names.pop() if len(names) == 1 else ''


def _autoware_probability(item: Any) -> float:
    return float(getattr(item, 'existence_probability', nan))


def _autoware_class(item: Any) -> str:
    return _likeliest((class_name(one.label, _AUTOWARE), one.probability)
                      for one in getattr(item, 'classification', ()))


def _derived_class(item: Any) -> str:
    if not getattr(item, 'object_classified', False):
        return ''
    return class_name(getattr(item, 'classification', ''), _DERIVED)


def _radar_class(track: Any) -> str:
    return class_name(getattr(track, 'classification', ''), _RADAR)


def _hypotheses(item: Any) -> list[tuple[str, float]]:
    """Return a Detection3D's classes and scores. Early versions have them in the result itself."""
    found = []
    for result in getattr(item, 'results', ()):
        if hasattr(result, 'hypothesis'):
            found.append((class_name(result.hypothesis.class_id), result.hypothesis.score))
        else:
            found.append((class_name(result.id), result.score))
    return found


def _vision_probability(item: Any) -> float:
    """Doubt between a car and a truck is no doubt that something is there, so the scores add."""
    return float(sum(score for _, score in _hypotheses(item)))


def _vision_class(item: Any) -> str:
    return _likeliest(_hypotheses(item))


LABELS = {
    RADAR: Labels(None, _radar_class, _RADAR),
    TRACKED: Labels(_autoware_probability, _autoware_class, _AUTOWARE),
    PREDICTED: Labels(_autoware_probability, _autoware_class, _AUTOWARE),
    DERIVED: Labels(None, _derived_class, _DERIVED),
    VISION: Labels(_vision_probability, _vision_class),
}


def labels_by_paths(probability: str, classification: str) -> Labels:
    """Return the labels that a user describes. Either path may be empty."""
    get_class = getter(classification, '')
    return Labels(getter(probability) if probability else None,
                  (lambda item: class_name(get_class(item))) if classification else None)
