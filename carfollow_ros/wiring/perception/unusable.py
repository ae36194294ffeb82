"""Why a message cannot be used. The text of each exception gives the cause and the remedy."""


class UnusableMessage(Exception):
    """A message says nothing usable about the path ahead."""


class UnrelatedFrame(UnusableMessage):
    """Neither TF nor the odometry tells where a message's frame lies, seen from the car."""
