"""The names and quality of service that the controller and the plant agree on."""

from __future__ import annotations

from rclpy.qos import DurabilityPolicy, QoSProfile

ACCELERATION, MODE, TAKEOVER, TERMS = (
    'command/acceleration', 'command/mode', 'command/takeover', 'command/terms')
REASON = 'command/reason'  # which a controller need not offer
WARNING = 'command/warning'
# Int64MultiArray: the time in ns, then 1 or 0 for each input, as it has a sample in this step.
TICK = 'sim/tick'
# Float64MultiArray: 1 or 0 for the mode and the takeover, as it was sent in this step, then the
# terms. It lets a controller leave out what has not changed, as each message costs the same.
# An empty one answers nothing.
RECEIPT = 'sim/receipt'
# In place of the mode's 1 where the reason went with it. So a receipt has one layout, whether or
# not both sides know of reasons.
WITH_REASON = 2

# In lockstep at most one message is under way on a topic. Keeping it for late joiners means that
# none is lost, whichever side finishes discovery first.
LOCKSTEP_QOS = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
