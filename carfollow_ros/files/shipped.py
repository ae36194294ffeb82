"""Find the presets, scenarios, sweeps and maps that come with the package, and its version."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from carfollow_ros.errors import InputError


def config_folder() -> Path:
    """Return config/ in a checkout, or in the share/ folder of a pip or colcon installation."""
    root = Path(__file__).resolve().parents[2]
    if (root / 'package.xml').is_file():
        return root / 'config'
    for prefix in (root, *root.parents):
        folder = prefix / 'share' / 'carfollow_ros' / 'config'
        if folder.is_dir():
            return folder
    raise InputError(f'share/carfollow_ros/config is missing above {root}; reinstall the package')


@cache
def version() -> str:
    """Return the package's version. ROS needs it in package.xml, so that is its one place."""
    return ElementTree.parse(config_folder().parent / 'package.xml').findtext('version', '')
