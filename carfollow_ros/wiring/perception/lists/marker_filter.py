"""Which markers of a MarkerArray are objects?"""

from __future__ import annotations

from typing import Any

_DELETE = 2  # a Marker's actions
_DELETE_ALL = 3


class MarkerFilter:
    """Remembers the last list's markers, to tell when all of them have been deleted."""

    def __init__(self) -> None:
        self._drawn: set[tuple[str, int]] = set()

    def added(self, markers: list[Any]) -> list[Any] | None:
        """Return the markers that add. Deleting some of the last ones is no new list: `None`."""
        if all(marker.action == _DELETE for marker in markers):
            self._drawn -= {(marker.ns, marker.id) for marker in markers}
            return None if self._drawn else []
        added = [marker for marker in markers if marker.action not in (_DELETE, _DELETE_ALL)]
        self._drawn = {(marker.ns, marker.id) for marker in added}
        return added
