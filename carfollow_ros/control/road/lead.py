"""What tracking says of one object, and all that the later stages know of it."""

from __future__ import annotations


class Lead:
    """An estimate for the time of the last reading, which is `sensor_latency` ago."""

    __slots__ = ('identity', 'gap', 'speed', 'pace', 'acceleration', 'sustained', 'gap_variance',
                 'speed_variance', 'acceleration_variance', 'age', 'unseen', 'missed', 'confirmed')

    def __init__(self, identity: float, gap: float, speed: float) -> None:
        self.identity = identity
        self.gap = gap  # m
        self.speed = speed  # m/s over the ground
        self.pace = speed  # m/s, the same over about the last half second
        self.acceleration = 0.0  # m/s²
        self.sustained = 0.0  # m/s², the acceleration over about the last second
        self.gap_variance = self.speed_variance = self.acceleration_variance = 0.0
        self.age = self.unseen = 0.0  # s from its first sample to its last, and since the last
        self.missed = False  # the last reading was not of this object
        self.confirmed = False  # it has lasted long enough to be acted on
