"""The driver's controls and header stamps, over DDS."""

import math
import time

import pytest

pytest.importorskip('rclpy')
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Joy, Range
from std_msgs.msg import Bool, Float32
from std_srvs.srv import Trigger

from client import controller, diagnostics

MODE, ACCELERATION = 'command/mode', 'command/acceleration'


def test_brake_cancels_buttons_resume_and_topics_set_the_speed(tmp_path):
    parameters = {
        'driver_brake.topic': 'brake', 'driver_brake.type': 'std_msgs/Bool',
        'driver_resume.topic': 'joy', 'driver_resume.type': 'sensor_msgs/Joy',
        'driver_resume.field': '"buttons[1]"', 'driver_accelerator.topic': 'joy',
        'driver_accelerator.type': 'sensor_msgs/Joy', 'driver_accelerator.field': '"axes[0]"',
        'set_speed_input.topic': 'dial', 'set_speed_input.type': 'std_msgs/Float32',
        'set_speed_input.scale': 0.25, 'input_timeout': 2}

    def hands(brake=False, resume=0, pedal=0.0):
        def send():
            c.measure(math.inf, 0, 20)
            c.send('brake', Bool(data=brake))
            c.send('joy', Joy(axes=[pedal], buttons=[0, resume]))
        return send

    with controller(tmp_path, **parameters) as c:
        c.listen_to_commands()
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: c.got['diagnostics'] and c.last(MODE) == 'cruise' and (c.last() or 0) > 0.5,
                hands())
        c.until(lambda: c.last() < -0.5, lambda: (hands()(), c.send('dial', Float32(data=40.0))))
        assert c.get('set_speed') == 10
        c.until(lambda: 'Ignoring set_speed_input' in c.log.read_text(),
                lambda: (hands()(), c.send('dial', Float32(data=-4.0))))
        c.until(lambda: c.last(MODE) == 'override' and c.last() == 0, hands(pedal=0.4))
        c.until(lambda: diagnostics(c)['controller']['mode'] == 'cancelled', hands(brake=True))
        assert 'brake' in c.call('resume', Trigger).message
        count = len(c.got[ACCELERATION])
        c.spin(0.5, hands())
        assert len(c.got[ACCELERATION]) == count
        c.until(lambda: len(c.got[ACCELERATION]) > count, hands(resume=1))


@pytest.mark.slow
def test_stopped_stamps_are_stale_and_a_late_healthy_start_logs_no_fault(tmp_path):
    def measure(stamp):
        odometry, echo = Odometry(), Range(range=25.0)
        odometry.twist.twist.linear.x = 20.0
        echo.header.stamp.sec, echo.header.stamp.nanosec = divmod(round(stamp * 1e9), 10 ** 9)
        c.send('ego/speed', odometry)  # with a stamp of zero
        c.send('lead/range', echo)

    with controller(tmp_path, **{
            'lead_range.type': 'sensor_msgs/Range', 'lead_range_rate.topic': '""',
            'ego_speed.type': 'nav_msgs/Odometry', 'stamps': 'latency', 'input_timeout': 1.5}) as c:
        c.listen_to_commands()
        c.listen('diagnostics', DiagnosticArray)
        c.until(lambda: c.last(MODE) == 'fault')
        c.until(lambda: c.last(MODE) == 'follow' and c.got['diagnostics']
                and 'stamp_age_s' in diagnostics(c)['lead_range'],
                lambda: measure(time.time() - 0.2))
        assert 0.2 <= float(diagnostics(c)['lead_range']['stamp_age_s']) < 0.9
        assert 'ault' not in c.log.read_text()
        last = time.time() - 0.2
        c.until(lambda: c.last(MODE) == 'fault' and 'stamps have stopped' in c.log.read_text(),
                lambda: measure(last))
