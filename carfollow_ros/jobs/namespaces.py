"""Check a ROS namespace without ROS."""

from __future__ import annotations

from carfollow_ros.errors import InputError, shown


def check_namespace(namespace: str) -> str:
    """Return a namespace in absolute form."""
    parts = namespace.strip('/').split('/')
    if namespace != '/' and not all(part.isascii() and part.isidentifier() for part in parts):
        raise InputError(f'namespace {shown(namespace)} is not a ROS name; use letters, digits '
                         'and underscores, and start with a letter')
    return '/' + '/'.join(parts)
