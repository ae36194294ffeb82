"""Writes what is sent to a bench into a real bag."""

from object_messages import STORE


class Recorder:
    """Keeps the `topics`, or all, under a namespace."""

    def __init__(self, bench, topics=None, namespace=''):
        self.bench, self.topics, self.namespace = bench, topics, namespace
        self.messages, send = [], bench.send

        def overhear(topic, kind, frame='', **values):
            self.add(topic, bench.make(kind, frame, **values))
            send(topic, kind, frame, **values)
        bench.send = overhear

    def add(self, topic, message):
        name = topic if topic.startswith('/') else f'{self.namespace}/{topic}'
        if self.topics is None or name in self.topics:
            self.messages.append((name, round((1000 + self.bench.now) * 1e9), message))

    def write(self, path):
        from rosbags import rosbag2

        with rosbag2.Writer(path, version=8) as writer:
            kinds = {topic: message.__msgtype__ for topic, _, message in self.messages}
            channels = {topic: writer.add_connection(topic, kind, typestore=STORE)
                        for topic, kind in kinds.items()}
            for topic, time, message in self.messages:
                writer.write(channels[topic], time, STORE.serialize_cdr(message, kinds[topic]))
        return path
