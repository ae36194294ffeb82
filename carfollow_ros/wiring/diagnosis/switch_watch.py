"""Do the driver's inputs read as they should? An inverted switch is on from first to last."""

from __future__ import annotations

from typing import Any

from carfollow_ros import signals
from carfollow_ros.wiring.feeds import Feed
from carfollow_ros.wiring.inputs.driver import Switch


class SwitchWatch:
    """Keeps each control's last value, and whether a switch was ever off."""

    def __init__(self) -> None:
        self.readings: dict[str, str] = {}  # the last of each, in words
        self._always_on: dict[str, bool] = {}

    def take(self, feed: Feed, message: Any) -> None:
        """Take a message that may carry controls."""
        for name, read in feed.controls.items():
            value = read(message)
            if value is None:
                continue
            source = feed.sources[name]
            if isinstance(source, Switch):
                is_on = not value <= source.threshold
                self._always_on[name] = is_on and self._always_on.get(name, True)
                self.readings[name] = f'{"on" if is_on else "off"} ({value + 0.0:.3g})'
            else:
                self.readings[name] = f'{value:.3g} {signals.SIGNALS[name].unit}'

    def always_on(self) -> list[str]:
        """Return the switches that were never off."""
        return [name for name, is_on in self._always_on.items() if is_on]

    def problems(self, moved: bool, stood: bool) -> list[str]:
        """A driver may well keep a pedal down, but not the one that the motion contradicts."""
        contradicted = {signals.BRAKE.name: moved, signals.ACCELERATOR.name: stood}
        return [f'{name} was on throughout, though the vehicle '
                f'{"moved" if name == signals.BRAKE.name else "stood"}; correct {name}.threshold '
                f'or {name}.scale' for name in self.always_on() if contradicted.get(name)]
