format: 1
title: A much slower car cuts in two seconds from a collision.
duration: 20  # s
initial: {speed: 30}  # m, m/s
cut_ins:
  - {time: 3, closing_speed: 12, time_to_collision: 2}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 30}
expect:
  min_gap: {min: 2.5}
  takeover_time: {min: 3, max: 3.4}
