format: 1
title: On snow the lead stops in a drift, and the ABS makes the wheel speed dip.
duration: 20  # s
initial: {gap: 62, speed: 19}  # m, m/s
lead:
  speed: [[3, 19], [6, 0]]  # [s, m/s]
vehicle: {lag: 0.3, delay: 0.1, friction: 0.28}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
controller: {law: road, time_headway: 3, set_speed: 22}
expect:
  min_gap: {min: 2}
  takeover_time: {min: 3, max: 6}
  final_speed: {max: 0}
