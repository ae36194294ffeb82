"""Feeds a preset's pipeline with no ROS, on a clock that moves with each step."""

from object_messages import make

from carfollow_ros.wiring.inputs.mapping import full_name
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import split

DT = 0.02


def find_type(kind):
    return lambda: make(full_name(kind))


class Bench:
    """`sent` is the last command message, and `command` the last step's answer."""

    def __init__(self, preset=None, values=None):
        self.values = {**(load_parameters(preset) if preset else {}), **(values or {})}
        law, self.settings, _ = split(self.values)
        self.pipeline = Pipeline(law, self.settings, Host(find_type, ros_time=self._ros_time))
        self.pilot, self.perception = self.pipeline.pilot, self.pipeline.perception
        self.now, self.sent, self.command, self.takeovers = 0.0, None, None, 0

    def make(self, kind, frame='', **values):
        stamp = dict(zip(('sec', 'nanosec'), divmod(self._ros_time(), 10 ** 9)))
        return make(kind.replace('/', '/msg/'),
                    {'header': {'frame_id': frame, 'stamp': stamp}, **values})

    def send(self, topic, kind, frame='', **values):
        self.keep(self.pipeline.receive(topic, self.make(kind, frame, **values), self.now))

    def step(self):
        self.now = round(self.now + DT, 6)
        self.keep(self.pipeline.step(self.now))
        self.command = self.pilot.command
        self.takeovers += bool(self.command and self.command.takeover)
        return self.sent

    def every(self, period):
        return round(self.now / DT) % round(period / DT) == 0

    def keep(self, messages):
        relay, = self.pipeline.relays
        for topic, message in messages:
            if topic in relay.forms:
                self.sent = message

    def _ros_time(self):
        return round((1000 + self.now) * 1e9)
