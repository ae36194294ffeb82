"""Find the installed message types by name."""

from __future__ import annotations

import importlib
import re
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest


def message_class(kind: str) -> Any:
    """Import a message type, given as package/msg/Name or package/Name."""
    package, *_, name = kind.split('/')
    try:
        module = importlib.import_module(f'{package}.msg')
    except ImportError:
        raise InputError(f'type {shown(kind)} needs the package {package}, which is not '
                         'installed; source the workspace that builds it') from None
    known = [option for option in dir(module) if option[0].isupper()]
    if name not in known:
        raise InputError(f'{package} has no message {shown(name)}; {suggest(name, known)}')
    return getattr(module, name)


def item_of(message: Any, field: str) -> Any:
    """Make an item for an empty list, from a declaration such as sequence<pkg/Track, 8>."""
    declared = re.sub(r'^sequence<|[,>\[].*', '', message.get_fields_and_field_types()[field])
    if '/' in declared:
        return message_class(declared)()
    if 'string' in declared or declared == 'octet':
        return ''
    return False if declared == 'boolean' else 0.0
