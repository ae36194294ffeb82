import time

from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros.vehicle.radar import Fault, Schedule


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 10))), st.integers(1, 7))
def test_schedule_agrees_with_a_search_of_every_fault(spans, step):
    faults = [Fault(start, start + length) for start, length in spans]
    schedule = Schedule(faults)
    for now in range(0, 35, step):
        assert schedule.active(now) == [f for f in faults if f.start <= now < f.end]


def test_step_costs_the_same_however_many_faults_there_are():
    def cost(count):
        schedule = Schedule([Fault(start, start + 0.5) for start in range(count)])
        began = time.process_time()
        for step in range(100_000):
            schedule.active(step / 50)
        return time.process_time() - began

    assert cost(2000) < 10 * cost(2)
