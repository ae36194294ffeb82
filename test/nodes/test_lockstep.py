"""What lockstep leaves out is there for whoever asks, and for the next plant."""

import pytest

from helpers import carfollow, command, needs_ros, rows, started

pytestmark = needs_ros


def plant(client, folder, *arguments):
    return started(command('plant', *arguments, '--lockstep', '--out', folder, '--namespace',
                           client.node.get_namespace(), '--ros-args', '-r', '/clock:=clock'),
                   folder.with_suffix('.log'))


@pytest.mark.slow
def test_a_subscriber_gets_every_topic_step_after_step(tmp_path):
    from rosgraph_msgs.msg import Clock
    from std_msgs.msg import Bool, Float64, Float64MultiArray, String

    from client import controller

    kinds = {'clock': Clock, 'command/mode': String, 'command/takeover': Bool,
             'command/reason': String, 'command/terms': Float64MultiArray, **dict.fromkeys([
                 'command/acceleration', 'lead/range', 'lead/range_rate', 'ego/speed', 'plant/gap',
                 'plant/speed', 'plant/acceleration', 'plant/torque'], Float64)}
    with controller(tmp_path, trigger='lockstep') as client, plant(
            client, tmp_path / 'out', 'sine_small', '--set', 'duration=9000'):
        # One at a time: flooded, the client's executor would serve only its first subscriptions.
        for topic, kind in kinds.items():
            got = client.got[topic]
            subscription = client.node.create_subscription(kind, topic, got.append, 100)
            client.until(lambda got=got: len(got) > 50)
            client.node.destroy_subscription(subscription)


@pytest.mark.slow
def test_one_controller_serves_plant_after_plant(tmp_path):
    from client import controller

    scenario = 'dropout', '--set', 'duration=6'
    carfollow('run', *scenario, '--engine', 'direct', '--out', tmp_path / 'direct')
    with controller(tmp_path, trigger='lockstep') as client:
        for name in ('first', 'second'):
            with plant(client, tmp_path / name, *scenario) as process:
                process.wait(60)
            assert rows(tmp_path / name / 'trace.csv') == rows(tmp_path / 'direct' / 'trace.csv')


def test_without_a_reader_of_receipts_every_tick_gets_all_four_parts(tmp_path):
    from rclpy.qos import DurabilityPolicy, QoSProfile
    from std_msgs.msg import Bool, Float64, Float64MultiArray, Int64MultiArray, String

    from client import controller

    kept = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    parts = {'command/acceleration': Float64, 'command/mode': String, 'command/takeover': Bool,
             'command/terms': Float64MultiArray}
    with controller(tmp_path, trigger='lockstep') as client:
        for topic, kind in parts.items():
            client.node.create_subscription(kind, topic, client.got[topic].append, kept)
        for step in range(1, 4):
            # The tick first, as when it overtakes its measurements.
            client.send('sim/tick', Int64MultiArray(data=[step * 20_000_000, 1, 1, 1]), kept)
            client.spin(0.04)
            for topic, value in (('lead/range', 30.0), ('lead/range_rate', 0.0),
                                 ('ego/speed', 20.0)):
                client.send(topic, Float64(data=value), kept)
            client.until(lambda step=step: all(len(client.got[part]) == step for part in parts))


@pytest.mark.slow
@pytest.mark.parametrize('direct', [True, False])
def test_dispatcher_serves_everything_with_or_without_its_own_wait_set(tmp_path, direct):
    from std_msgs.msg import Float64
    from std_srvs.srv import Trigger

    from carfollow_ros.nodes.dispatch import Dispatcher

    from client import controller

    with controller(tmp_path, trigger='lockstep') as client:
        node, got = client.node, set()
        dispatcher = Dispatcher(node, client.executor, direct)
        assert (dispatcher._narrow is not None) == direct
        first, last = (node.create_subscription(Float64, name, lambda _, n=name: got.add(n), 1)
                       for name in ('first', 'last'))
        senders = [node.create_publisher(Float64, name, 1) for name in ('first', 'last')]
        reset = node.create_client(Trigger, 'carfollow_controller/reset')

        def on_timer():
            for sender in senders:
                sender.publish(Float64())
            reset.call_async(Trigger.Request()).add_done_callback(lambda _: got.add('reply'))

        node.create_timer(0.05, on_timer)
        for _ in range(3000):
            dispatcher.spin_for(last, [first])
            if len(got) == 3:
                break
        assert got == {'first', 'last', 'reply'}
