format: 1
title: For a tenth of a second a stopped ghost appears between the car and its lead.
duration: 15  # s
initial:
  gap: 35  # m
  speed: 25  # m/s
lead:
  speed: 25  # m/s
vehicle: {lag: 0.3, delay: 0.1, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  ghosts:
    - {start: 3, end: 3.1, range: 20, speed: 0}
controller:
  law: paper
  time_headway: 1.2  # s
expect:
  min_gap: {min: 33}
  paper:
    min_command: {max: -10}
