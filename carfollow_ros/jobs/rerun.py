"""The words of the `carfollow run` that repeats one run of a sweep or an assessment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from carfollow_ros.files.yaml_file import dump_value
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.simulation.own_law import OwnLaw


def rerun_options(choice: VehicleChoice, law: OwnLaw | None) -> list[str]:
    """Return those that all its runs share."""
    words = choice.words()
    if words and choice.namespace:  # the nodes must not run in the vehicle's namespace
        words += [f'--namespace={choice.namespace}', '--engine=direct']
    return [f'--law={law.word}', *words] if law else words


def set_words(overrides: Mapping[str, Any]) -> list[str]:
    """Return those of one run."""
    return [f'--set={name}={dump_value(value)}' for name, value in overrides.items()]
