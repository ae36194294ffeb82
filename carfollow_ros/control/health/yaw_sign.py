"""Does the yaw rate turn the way that was requested? A reversed one mirrors the path ahead."""

from __future__ import annotations

from typing import Final

_TURNING: Final = 0.1  # rad/s; the sign of a slower turn may be noise
_MOST_OPPOSED: Final = 0.5  # s for which a turn may go against the request, as when it reverses


class YawSignCheck:
    """Once it finds the yaw rate reversed, only a turn that agrees with the request clears that."""

    def __init__(self) -> None:
        self._opposed_for = 0.0  # s
        self._last_time: float | None = None

    @property
    def is_reversed(self) -> bool:
        """Whether the yaw rate has opposed the request for too long to be right."""
        return self._opposed_for > _MOST_OPPOSED

    def take(self, now: float, yaw_rate: float, requested: float | None) -> None:
        """Take a measured yaw rate, and the requested one if there is any (rad/s)."""
        elapsed = _MOST_OPPOSED  # the most that one sample counts for, so it never decides alone
        if self._last_time is not None:
            elapsed = min(now - self._last_time, elapsed)
        self._last_time = now
        if requested is None:
            return
        if min(abs(yaw_rate), abs(requested)) > _TURNING:
            if yaw_rate * requested < 0.0:
                self._opposed_for += elapsed
            else:
                self._opposed_for = 0.0
