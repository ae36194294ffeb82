"""The lockstep protocol between the plant and the controller.

1. The plant waits for the controller, sets its parameters and resets it.
2. It publishes a step's measurements, and then a `Tick`. DDS keeps no order across topics, so the
   controller steps only when it has every measurement that the tick announces.
3. The controller publishes the acceleration, any status that has changed, and last a `Receipt`.
4. The plant moves on when it has the receipt and all that it names. From a controller that offers
   no receipts it awaits the acceleration, mode, takeover and terms.
"""

from __future__ import annotations

from array import array
from typing import Any, NamedTuple

from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import MultiArrayDimension

from carfollow_ros import signals

TICK = 'sim/tick'  # Int64MultiArray
RECEIPT = 'sim/receipt'  # Float64MultiArray; an empty one answers nothing
# At most one message is under way on a topic. Keeping it for late joiners means that none is
# lost, whichever side finishes discovery first.
LOCKSTEP_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_TICKED = [signal.name for signal in (*signals.BASIC, *signals.TRAFFIC)]
_AS_ON_A_VEHICLE = 'as on a vehicle'  # the label of a tick that is not bare
# In place of the mode's 1 where the reason went with it. So a receipt has one layout, whether or
# not both sides know of reasons.
_WITH_REASON = 2


class Tick(NamedTuple):
    """The plant's call for a step. Its data are the time, then 1 or 0 for each input."""

    nanoseconds: int
    sampled: dict[str, bool]  # whether each input of the course has a sample in this step
    bare: bool  # `paper` and `linear` are to run as printed

    @classmethod
    def read(cls, message: Any) -> Tick:
        """Take a message apart."""
        nanoseconds, *flags = message.data
        return cls(nanoseconds, dict(zip(_TICKED, map(bool, flags))), not message.layout.dim)

    def write(self, message: Any) -> Any:
        """Fill in a message, and return it."""
        flags = [self.sampled[name] for name in _TICKED if name in self.sampled]
        message.data = array('q', [self.nanoseconds, *flags])
        if self.bare != (not message.layout.dim):
            message.layout.dim = [] if self.bare else [MultiArrayDimension(label=_AS_ON_A_VEHICLE)]
        return message


class Receipt(NamedTuple):
    """Which parts of a command were sent, and its terms.

    It lets a controller leave out what has not changed, as each message costs the same.
    """

    mode: bool
    takeover: bool
    reason: bool  # which is sent only with the mode
    terms: tuple[float, ...]

    @classmethod
    def read(cls, data: Any) -> Receipt:
        """Take a message's data apart."""
        mode, takeover, *terms = data
        return cls(bool(mode), bool(takeover), mode == _WITH_REASON, tuple(terms))

    def data(self) -> array[float]:
        """Return the data of its message."""
        return array('d', (_WITH_REASON if self.reason else self.mode, self.takeover, *self.terms))
