"""A preset's wiring with no ROS: messages in by topic, and the command message out."""

from object_messages import make

from carfollow_ros.wiring.commands.relay import relays
from carfollow_ros.wiring.inputs.mapping import PLACES, reader
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import BY_TOPIC, split

DT = 0.02


class Bench:
    """`sent` is the last command message, and `command` the last step's answer."""

    def __init__(self, preset=None, values=None):
        self.values = {**(load_parameters(preset) if preset else {}), **(values or {})}
        law, self.settings, _ = split(self.values)
        self.pilot = Pilot(law, self.settings.driver(),
                           on_objects=self.settings.sensor != 'lead_range')
        self.now = 0.0
        self.drive, = relays(self.settings.output,
                             lambda name: lambda: make(name.replace('/', '/msg/')))
        request = self.drive.request
        self.perception = Perception(
            self.settings, lambda: self.pilot.controller.parameters,
            request.turn if request else lambda _: None, lambda: self.now)
        self._inputs = [(name, source.topic, self.perception.reader(name, source))
                        for name, source in self.settings.inputs.items()]
        self.sent = self.command = None
        self.takeovers = 0

    def make(self, kind, frame='', **values):
        return make(kind.replace('/', '/msg/'),
                    {'header': {'frame_id': frame, 'stamp': self._stamp()}, **values})

    def _stamp(self):
        return dict(zip(('sec', 'nanosec'), divmod(round((1000 + self.now) * 1e9), 10 ** 9)))

    def send(self, topic, kind, frame='', **values):
        message, pilot = self.make(kind, frame, **values), self.pilot
        for name, wanted, read in self._inputs:
            if topic == wanted and (sample := read(message)) is not None:
                pilot.pending[PLACES[name]] = sample
        for name, source in self.settings.controls.items():
            if topic == source.topic:
                value = reader(name, source, source.full_type)(message)
                if name in BY_TOPIC:
                    pilot.controller.update(**{BY_TOPIC[name]: value})
                elif pilot.driver.take(name, value, source.threshold) and name == 'driver_resume':
                    pilot.resume()
        if topic == self.settings.output.request:
            self.drive.request.take(message, self.now)
            self._keep(self.drive.answer(self._time(), pilot.engaged))
        if self.drive.commanding and not pilot.engaged:
            self._keep(self.drive.release(self._time()))

    def step(self):
        self.now = round(self.now + DT, 6)
        if self.drive.request:
            self.drive.request.expire(self.now)
        if command := self.pilot.step(self.now):
            self._keep(self.drive.step(command, self.pilot, self._time()))
            self.takeovers += command.takeover
        self.command = command
        return self.sent

    def every(self, period):
        return round(self.now / DT) % round(period / DT) == 0

    def _time(self):
        return make('builtin_interfaces/msg/Time', self._stamp())

    def _keep(self, messages):
        self.sent = messages[-1][1] if messages else self.sent
