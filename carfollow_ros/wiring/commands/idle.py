"""Has a vehicle stood for so long with no request that it is sent nothing more?"""

from __future__ import annotations


class IdleTimer:
    """Only a request ends the silence. Motion does not: a multiplexer's other input causes it."""

    def __init__(self, timeout: float) -> None:
        self.is_idle = False
        self._timeout = timeout  # s
        self._waited = 0.0  # s at rest with no request

    def take(self, dt: float, wanted: bool, moving: bool) -> None:
        """Take a step of `dt` seconds. `wanted`: there is a request, or a stop is called for."""
        if wanted or (moving and not self.is_idle):
            self._waited = 0.0
        else:
            self._waited += dt
        self.is_idle = self._waited > self._timeout
