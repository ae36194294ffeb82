"""Stack parameter files, presets and overrides into the parameters of one controller."""

from __future__ import annotations

import os
import shlex
from typing import Any

from carfollow_ros.errors import within
from carfollow_ros.files.yaml_file import parse_assignments
from carfollow_ros.jobs.namespaces import check_namespace
from carfollow_ros.wiring.parameter_file import Warn, load_parameters
from carfollow_ros.wiring.settings import NODE, split


def parameter_files(text: str | None) -> list[str]:
    """Return the files and presets in a value of `params`: one path as it is, or else its words."""
    if text and os.path.exists(os.path.expanduser(text)):
        return [text]
    try:
        return shlex.split(text or '')
    except ValueError:  # a lone quote, so a path that will be reported as missing
        return [str(text)]


def node_parameters(files: str | None, assignments: list[str], namespace: str | None, warn: Warn,
                    guess: bool = False, name: str = NODE) -> dict[str, Any]:
    """Return the parameters that a controller in a namespace would run with; later files win."""
    namespace = check_namespace(namespace) if namespace else None
    values: dict[str, Any] = {}
    for file in parameter_files(files):
        values = load_parameters(file, namespace, warn, name, guess, values)
    overrides = parse_assignments(assignments)
    with within('override'):
        # A file may hold other nodes' parameters, but every override must be one of ours.
        _, _, unknown = split(values)
        ours = {key: value for key, value in values.items() if key not in unknown}
        split({**ours, **overrides}, strict=True)
    return {**values, **overrides}
