"""The topics that a pipeline listens to, and what each one carries."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from carfollow_ros import signals
from carfollow_ros.errors import InputError, within
from carfollow_ros.wiring.inputs.fields import check_path
from carfollow_ros.wiring.inputs.mapping import Input, path_for, reader
from carfollow_ros.wiring.inputs.stamps import Stamps
from carfollow_ros.wiring.perception.lists.field_check import ItemMaker
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import Settings

_SWITCHES = {signal.name for signal in signals.SWITCHES}


@dataclass
class Feed:
    """One topic. A reader turns its message into a sample, or into `None` for no sample."""

    topic: str
    kind: str  # as package/msg/Name
    sources: dict[str, Input] = field(default_factory=dict)  # every input on it, by name
    measurements: dict[str, Callable[[Any], Any]] = field(default_factory=dict)  # readers by name
    controls: dict[str, Callable[[Any], Any]] = field(default_factory=dict)  # the driver's
    is_request: bool = False
    stamps: Stamps | None = None  # where they are checked
    items: str = ''  # the path to a list whose items may carry the stamps

    @property
    def is_stale(self) -> bool:
        """Whether its last message was dropped for its stamp."""
        return bool(self.stamps and self.stamps.problem)


def _feed_for(feeds: dict[str, Feed], source: Input) -> Feed:
    topic = str(source.topic)
    feed = feeds.setdefault(topic, Feed(topic, source.full_type))
    if feed.kind != source.full_type:
        raise InputError(f'shares {topic} with another input; give both one type')
    return feed


def make_feeds(settings: Settings, perception: Perception | None, request_kind: str,
               warn: Callable[[str], None]) -> dict[str, Feed]:
    """Return a feed for each topic that the settings name. `request_kind` is empty for none."""
    feeds: dict[str, Feed] = {}
    checks_stamps = settings.stamps != 'ignore' and settings.trigger != 'lockstep'
    for name, source in settings.inputs.items():
        with within(name):
            feed = _feed_for(feeds, source)
        feed.sources[name] = source
        if perception:
            feed.measurements[name] = perception.reader(name, source)
        else:
            feed.measurements[name] = reader(name, source, feed.kind, settings.no_lead_above, warn)
        if name == signals.OBJECTS.name:
            feed.items = settings.objects.items
        if checks_stamps and name != signals.PLAN.name:  # a plan may rightly be old
            feed.stamps = Stamps()
    for name, source in settings.controls.items():
        with within(name):
            feed = _feed_for(feeds, source)
        feed.sources[name] = source
        feed.controls[name] = reader(name, source, feed.kind)
    if request_kind:
        with within('output.request'):
            _feed_for(feeds, Input(settings.output.request, request_kind)).is_request = True
    return feeds


def check_feed(feed: Feed, perception: Perception | None, example: Any,
               item_of: ItemMaker | None = None) -> None:
    """Raise unless every input of a feed can be read from a message like the example."""
    for name, source in feed.sources.items():
        with within(name):
            if perception and name in feed.measurements:
                perception.check(name, source, example, item_of)
            else:
                check_path(example, path_for(source, feed.kind), item_of, name in _SWITCHES)
