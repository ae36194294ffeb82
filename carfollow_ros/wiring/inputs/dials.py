"""The driver's set-speed and time-gap inputs, each of which sets a parameter."""

from __future__ import annotations

from collections.abc import Callable

from carfollow_ros import signals
from carfollow_ros.errors import InputError
from carfollow_ros.wiring.pilot import Pilot

PARAMETER_OF = {signal.name: parameter for signal, parameter in signals.DIALS.items()}


class Dials:
    """`retuned` is told each parameter that is set, and its value."""

    def __init__(self, pilot: Pilot, warn: Callable[[str], None],
                 retuned: Callable[[str, float], None]) -> None:
        self._pilot = pilot
        self._warn = warn
        self._retuned = retuned
        self._dialled: dict[str, float] = {}  # the last value of each parameter that a dial gave

    def turn(self, name: str, value: float) -> None:
        """Take a dial's reading. Say so where it overrides a value that was given otherwise."""
        pilot = self._pilot
        parameter = PARAMETER_OF[name]
        before = pilot.values.get(parameter)
        if value == before:
            self._dialled[parameter] = value
            return
        try:
            pilot.update({parameter: value}, pilot.enabled)
        except InputError as error:
            self._warn(f'Ignoring {name}: {error}')
            return
        if before is not None and before != self._dialled.get(parameter):
            self._warn(f'{name} overrides {parameter}: it is now {value:.3g} '
                       f'{signals.SIGNALS[name].unit}, not {before:g}{self._bound(parameter)}')
        self._dialled[parameter] = value
        self._retuned(parameter, value)

    def _bound(self, parameter: str) -> str:
        if parameter != 'set_speed':
            return ''
        p = self._pilot.controller.parameters
        if p.speed_limit <= p.set_speed:
            return f', but speed_limit holds it to {p.speed_limit:g}'
        return '; speed_limit can cap it'
